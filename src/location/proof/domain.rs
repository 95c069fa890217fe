//! The plans that are left at a node of the tree.

/// Shares that are this near to a whole number count as whole.
pub const WHOLE_WITHIN: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Status {
    Undecided,
    In,
    Out,
}

/// A way to part a domain in two.
#[derive(Clone, Copy)]
pub enum Split {
    /// The plans without the site, and those with it.
    Site(usize),
    /// The plans of up to so many sites, and the longer ones.
    Size(usize),
}

/// Here, and in all of a proof, a site is its place among the instance's free sites.
#[derive(Clone)]
pub struct Domain {
    pub statuses: Vec<Status>,
    pub fewest: usize,
    pub most: usize,
}

impl Domain {
    pub fn with(&self, status: Status) -> impl Iterator<Item = usize> {
        (0..self.statuses.len()).filter(move |&site| self.statuses[site] == status)
    }

    /// The sites that are not out.
    pub fn possible(&self) -> impl Iterator<Item = usize> {
        (0..self.statuses.len()).filter(|&site| self.statuses[site] != Status::Out)
    }

    pub fn is_decided(&self) -> bool {
        !self.statuses.contains(&Status::Undecided)
    }

    /// The first part of a split, or the second.
    pub fn part(&self, split: Split, is_second: bool) -> Self {
        let mut part = self.clone();
        match (split, is_second) {
            (Split::Site(site), false) => part.statuses[site] = Status::Out,
            (Split::Site(site), true) => part.statuses[site] = Status::In,
            (Split::Size(size), false) => part.most = size,
            (Split::Size(size), true) => part.fewest = size + 1,
        }
        part
    }
}
