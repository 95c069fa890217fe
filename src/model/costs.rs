//! Costs: objectives, turned so that less is better in all of them.

/// The most objectives. Code that serves any number of them works at this width, with zeros after
/// the last.
pub const WIDEST: usize = 10;

pub type Costs<const N: usize = WIDEST> = [f64; N];

/// One end of the range of an objective: the better one, or the side that a limit keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Low,
    High,
}

impl End {
    pub fn other(self) -> Self {
        if self == Self::Low { Self::High } else { Self::Low }
    }

    /// The cost of an amount, if this is the better end. It also turns a cost back into the amount.
    #[inline(always)]
    pub fn cost(self, amount: f64) -> f64 {
        match self {
            Self::Low => amount,
            // A negation would make -0 of 0, which prints with its sign.
            Self::High => 0.0 - amount,
        }
    }
}

/// Cut short, or filled up with zeros.
#[inline(always)]
pub fn resized<const N: usize>(numbers: &[f64]) -> [f64; N] {
    std::array::from_fn(|k| numbers.get(k).copied().unwrap_or(0.0))
}
