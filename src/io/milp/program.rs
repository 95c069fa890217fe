//! A mixed-integer linear program: the least cost of variables that are never negative.

use std::fmt;
use std::ops::Range;

/// A variable's place, with its coefficient.
pub type Term = (usize, f64);

/// A word, and up to two numbers that count from 1. A model can have millions.
#[derive(Clone, Copy)]
pub struct Name(pub &'static str, pub [Option<u32>; 2]);

impl Name {
    pub fn of(word: &'static str, places: &[usize]) -> Self {
        Self(word, [0, 1].map(|index| places.get(index).map(|&place| place as u32 + 1)))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0)?;
        self.1.iter().flatten().try_for_each(|number| write!(out, "_{number}"))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// 0 or 1.
    Binary,
    /// From 0 to 1.
    Share,
    /// 0 or more.
    Amount,
    /// Always 1.
    One,
}

pub struct Variable {
    name: Name,
    pub kind: Kind,
    pub cost: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sense {
    AtMost,
    AtLeast,
    Equal,
}

pub struct Constraint {
    pub name: Name,
    terms: Range<usize>,
    pub sense: Sense,
    pub bar: f64,
}

#[derive(Default)]
pub struct Program {
    /// Lines for people to read.
    pub comments: Vec<String>,
    /// The first variables have these names instead of their own.
    pub site_names: Vec<String>,
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    terms: Vec<Term>,
}

impl Program {
    /// Returns its place.
    pub fn add_variable(&mut self, name: Name, kind: Kind) -> usize {
        self.variables.push(Variable { name, kind, cost: 0.0 });
        self.variables.len() - 1
    }

    /// A variable may come more than once.
    pub fn constrain(
        &mut self,
        name: Name,
        terms: impl IntoIterator<Item = Term>,
        sense: Sense,
        bar: f64,
    ) {
        let mut terms = Vec::from_iter(terms);
        terms.sort_by_key(|&(variable, _)| variable);
        let first = self.terms.len();
        for same in terms.chunk_by(|a, b| a.0 == b.0) {
            let coefficient: f64 = same.iter().map(|(_, own)| own).sum();
            self.terms.extend((coefficient != 0.0).then_some((same[0].0, coefficient)));
        }
        self.constraints.push(Constraint { name, terms: first..self.terms.len(), sense, bar });
    }

    pub fn terms_of(&self, constraint: &Constraint) -> &[Term] {
        &self.terms[constraint.terms.clone()]
    }

    pub fn name_of(&self, variable: usize) -> &dyn fmt::Display {
        match self.site_names.get(variable) {
            Some(name) => name,
            None => &self.variables[variable].name,
        }
    }
}
