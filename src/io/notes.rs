//! What the readers guessed, what they doubt, and which files they read.

use std::cell::RefCell;
use std::fmt::Display;
use std::path::Path;
use std::rc::Rc;

use crate::model::Provenance;

/// Clones write to the same record.
#[derive(Clone, Default)]
pub struct Notes(Rc<RefCell<Provenance>>);

impl Notes {
    /// A reading that nothing in the file contradicts. `remedy` is what would overrule it.
    pub fn guess(&self, place: impl Display, reading: impl Display, remedy: impl Display) {
        add(&mut self.0.borrow_mut().guesses, spelled_out(place, reading, remedy));
    }

    /// A guess that had a rival reading.
    pub fn doubt(&self, place: impl Display, reading: impl Display, remedy: impl Display) {
        let text = spelled_out(place, reading, remedy);
        add(&mut self.0.borrow_mut().guesses, text.clone());
        self.warn(text);
    }

    /// [`Self::doubt`] if `has_rival`, or else [`Self::guess`].
    pub fn choice(
        &self,
        has_rival: bool,
        place: impl Display,
        reading: impl Display,
        remedy: impl Display,
    ) {
        if has_rival {
            self.doubt(place, reading, remedy)
        } else {
            self.guess(place, reading, remedy)
        }
    }

    pub fn warn(&self, text: String) {
        add(&mut self.0.borrow_mut().warnings, text);
    }

    pub fn file_read(&self, path: &Path) {
        self.0.borrow_mut().files.push(path.into());
    }

    /// Runs a reading that may be given up, which then leaves no notes.
    pub fn attempt<T>(&self, read: impl FnOnce() -> T, stands: impl FnOnce(&T) -> bool) -> T {
        let before = self.0.borrow().clone();
        let outcome = read();
        if !stands(&outcome) {
            self.0.replace(before);
        }
        outcome
    }

    pub fn take(&self) -> Provenance {
        self.0.take()
    }
}

pub fn spelled_out(place: impl Display, reading: impl Display, remedy: impl Display) -> String {
    format!("{place}: {reading} (to choose: {remedy})")
}

/// A file can be passed over several times, and serve as both demand and sites.
fn add(list: &mut Vec<String>, text: String) {
    if !list.contains(&text) {
        list.push(text);
    }
}
