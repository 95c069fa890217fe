//! A linear function of the sites that is nowhere above what a point loses to the rivals.
//!
//! A point whose odds add up to x defects to the rivals with 1 ÷ (1 + x) of its people. That is convex,
//! so it lies above its tangent at any odds t. The tangent starts at some b below 1, the point's *bid*,
//! and falls by λ for each unit of odds. So a site with odds o earns λ o from the point. A site with
//! o > t need earn only b − 1 ÷ (1 + o), which is less: that is exact when it is alone, and beside any
//! others it takes less than its earnings from what defects. With s = √(1 − b), the tangent has
//! t = s ÷ (1 − s) and λ = (1 − s)².
//!
//! As the decay gets short, odds are 0 or vast, and this becomes the relaxation of a coverage.

#[derive(Clone, Copy)]
pub struct Tangent {
    /// The part of the point that is lost where it touches.
    lost: f64,
}

impl Tangent {
    #[inline(always)]
    pub fn where_lost(lost: f64) -> Self {
        Self { lost }
    }

    /// The part that is lost is 1 − s, found without the cancellation.
    pub fn of_bid(bid: f64) -> Self {
        Self { lost: bid / (1.0 + (1.0 - bid).sqrt()) }
    }

    /// Its height with no site.
    #[inline(always)]
    pub fn bid(self) -> f64 {
        self.lost * (2.0 - self.lost)
    }

    /// What a site with these odds takes from that.
    #[inline(always)]
    pub fn earnings(self, odds: f64) -> f64 {
        let outweighs = odds * self.lost > 1.0 - self.lost;
        if outweighs { self.bid() - 1.0 / (1.0 + odds) } else { odds * self.lost * self.lost }
    }
}
