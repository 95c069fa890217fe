//! Whether the proof or the search for plans is more likely to pay, which decides how work is shared.

/// A proof is not judged before this share of the budget.
const TRIAL_SHARE: f64 = 0.25;
/// A tree's gap falls by about the same amount each time that its work doubles, and faster near the
/// end. This many doublings are granted for that.
const GRANTED_DOUBLINGS: f64 = 2.0;
/// The pace is measured over this many doublings.
const MEASURED_DOUBLINGS: i32 = 2;
/// Notes are this many times farther into the budget than the one before.
const NOTE_SPACING: f64 = 1.1;
/// The search has dried up once the work is this many times what it was at the last better plan.
const DRY_SPELL: f64 = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Favourite {
    Proof,
    Neither,
    Search,
}

#[derive(Default)]
pub struct Outlook {
    /// Shares of the budget, each with the gap that was left then.
    notes: Vec<(f64, f64)>,
    gap: f64,
    /// The share at which the best plan was found.
    found_at: f64,
}

impl Outlook {
    pub fn note(&mut self, spent_share: f64, gap: f64) {
        self.gap = gap;
        if self.notes.last().is_none_or(|&(last, _)| spent_share > NOTE_SPACING * last) {
            self.notes.push((spent_share, gap));
        }
    }

    /// The pace so far says nothing of what follows.
    pub fn forget_pace(&mut self) {
        self.notes.clear();
    }

    pub fn note_better_plan(&mut self, spent_share: f64) {
        self.found_at = spent_share;
    }

    /// `may_surprise` says that the proof could close sooner than its pace foretells, and that the search
    /// has had a fair chance.
    pub fn favourite(&self, spent_share: f64, may_surprise: bool) -> Favourite {
        if spent_share < TRIAL_SHARE || self.is_on_course(spent_share) {
            Favourite::Proof
        } else if may_surprise && spent_share > DRY_SPELL * self.found_at {
            Favourite::Neither
        } else {
            Favourite::Search
        }
    }

    fn is_on_course(&self, spent_share: f64) -> bool {
        let earlier = spent_share / 2f64.powi(MEASURED_DOUBLINGS);
        let then = self.notes.iter().rfind(|&&(share, _)| share <= earlier).or(self.notes.first());
        let gain = then.map_or(0.0, |&(_, gap)| gap - self.gap) / f64::from(MEASURED_DOUBLINGS);
        self.gap <= gain * (GRANTED_DOUBLINGS - spent_share.log2())
    }
}
