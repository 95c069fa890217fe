//! What the tree needs of a method that finds multipliers.

use super::certificate::{Certificate, Minorant};
use super::domain::Domain;

pub trait Relaxation: Clone + Send + Sync {
    /// Enough to go on from where it is now.
    type Start: Send;

    fn save(&self) -> Self::Start;

    /// The size of a start.
    fn bytes_per_start(&self) -> usize;

    fn restore(&mut self, start: &Self::Start, domain: &Domain);

    /// Goes on with a part of its last domain.
    fn narrow(&mut self, domain: &Domain);

    /// A little work to raise the bound toward the cutoff. Returns whether more would be of use.
    fn improve(&mut self, domain: &Domain, cutoff: f64) -> bool;

    /// About the bound that it has reached. Nothing is ruled out on the strength of this.
    fn estimate(&self) -> f64;

    /// The estimate after a little work on a part of the domain, if that is cheap to undo.
    fn probe(&mut self, part: &Domain, cutoff: f64) -> Option<f64>;

    fn minorant(&mut self, domain: &Domain) -> Minorant;

    /// Each site's share in its fractional plan.
    fn shares(&self) -> &[f64];

    /// Whether they only tend to a solution, and so are seldom whole where that is a plan.
    fn is_rough(&self) -> bool;

    /// Since the last call.
    fn take_effort(&mut self) -> f64;

    /// Whether its shares would mislead a search, but soon will not.
    fn is_warming_up(&self) -> bool {
        false
    }

    /// Decides sites by what it knows of the best plans. Returns false if none is left.
    fn propagate(&self, _domain: &mut Domain) -> bool {
        true
    }

    fn certificate(&mut self, domain: &Domain) -> Certificate {
        Certificate::of(&self.minorant(domain), domain)
    }
}
