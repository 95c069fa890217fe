//! The evaluation of plans: the one interface through which every search sees a problem.
//!
//! | To know | Ask |
//! | --- | --- |
//! | The score of a plan | [`evaluator::Evaluator::score`] |
//! | That of a child, from its parents | [`ledger::Ledger`], or a base that the evaluator extends |
//! | Those of all moves that bring one site in | [`neighbourhood::Neighbourhood`] |
//! | Bounds on those of a region of plans | [`bounds::Bounder`] |
//!
//! All four know an objective only by its form in the catalogue, and run on the one `kernel`.

pub mod bounds;
pub mod evaluator;
pub mod facilities;
mod kernel;
pub mod ledger;
mod named;
pub mod neighbourhood;
pub mod plain;
mod prices;
pub mod score;
mod transport;
