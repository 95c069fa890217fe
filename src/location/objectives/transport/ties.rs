//! The rule for ties. Of all assignments of least total distance, it takes the one in which the
//! first point sends as many as it can to the first site, then to the second, and so on through
//! the sites and the points in the order of their files.
//!
//! Under optimal prices those assignments are the ones that fill every site, and use only tight arcs:
//! pairs of a point and a site at which a point's cost and price are least.

/// The effort of looking at an arc.
const ARC_EFFORT: f64 = 3.0;
const UNREACHED: [usize; 2] = [usize::MAX; 2];

#[derive(Clone, Copy, Default)]
pub struct TightArc {
    point: u32,
    pub facility: u32,
    pub people: i64,
}

/// It lists the arcs of the points that have several.
#[derive(Clone, Default)]
pub struct Ties {
    /// By point, then by facility.
    arcs: Vec<TightArc>,
    /// Where each point's arcs start, and where the last one's end.
    starts: Vec<usize>,
    /// For each facility, its arcs by rising point.
    by_facility: Vec<Vec<usize>>,
    /// For each facility that a search has reached: the arc that was left, and the one taken.
    arrivals: Vec<[usize; 2]>,
    queue: Vec<usize>,
    looked_at: usize,
}

impl Ties {
    /// `costs` has a row for each facility, and `least_costs` each point's least cost and price.
    pub fn find(&mut self, costs: &[f64], prices: &[f64], least_costs: &[f64]) {
        let rows = || costs.chunks_exact(least_costs.len()).zip(prices);
        self.starts.clear();
        self.starts.resize(least_costs.len() + 1, 0);
        for (row, price) in rows() {
            for ((count, cost), least) in self.starts.iter_mut().zip(row).zip(least_costs) {
                *count += usize::from(cost + price == *least);
            }
        }
        self.arcs.clear();
        self.by_facility.resize_with(prices.len(), Vec::new);
        self.by_facility.iter_mut().for_each(Vec::clear);
        for (point, start) in self.starts.iter_mut().enumerate() {
            if std::mem::replace(start, self.arcs.len()) < 2 {
                continue;
            }
            for (facility, _) in rows()
                .enumerate()
                .filter(|(_, (row, price))| row[point] + *price == least_costs[point])
            {
                self.by_facility[facility].push(self.arcs.len());
                self.arcs.push(TightArc {
                    point: point as u32,
                    facility: facility as u32,
                    people: 0,
                });
            }
        }
    }

    /// Empty for a point with one arc.
    #[inline]
    pub fn arcs_of(&self, point: usize) -> &[TightArc] {
        &self.arcs[self.starts[point]..self.starts[point + 1]]
    }

    #[inline]
    pub fn set_flow(&mut self, point: u32, facility: usize, people: i64) {
        let own = &mut self.arcs[self.starts[point as usize]..self.starts[point as usize + 1]];
        for arc in own.iter_mut().filter(|arc| arc.facility as usize == facility) {
            arc.people = people;
        }
    }

    /// Applies the rule, and returns the effort.
    pub fn settle(&mut self) -> f64 {
        self.looked_at = 0;
        for arc in 0..self.arcs.len() {
            while let Some(later) = self.find_exchange(arc) {
                self.exchange(arc, later);
            }
        }
        ARC_EFFORT * self.looked_at as f64
    }

    /// A later arc of the same point whose people can take this one, because a path of later
    /// points makes room here and fills the room there.
    fn find_exchange(&mut self, arc: usize) -> Option<usize> {
        let TightArc { point, facility, .. } = self.arcs[arc];
        let later = arc + 1..self.starts[point as usize + 1];
        let taken = || later.clone().filter(|&other| self.arcs[other].people > 0);
        taken().next()?;
        self.arrivals.clear();
        self.arrivals.resize(self.by_facility.len(), UNREACHED);
        self.arrivals[facility as usize] = [arc; 2];
        self.queue.clear();
        self.queue.push(facility as usize);
        let mut visited = 0;
        while let Some(&facility) = self.queue.get(visited) {
            visited += 1;
            // The last point is the dummy, which has the most ways to go.
            let movers = self.by_facility[facility].iter().rev();
            for &left in movers.take_while(|&&left| self.arcs[left].point > point) {
                self.looked_at += 1;
                let TightArc { point: mover, people: 1.., .. } = self.arcs[left] else { continue };
                for next in self.starts[mover as usize]..self.starts[mover as usize + 1] {
                    let there = self.arcs[next].facility;
                    if self.arrivals[there as usize] == UNREACHED {
                        self.arrivals[there as usize] = [left, next];
                        self.queue.push(there as usize);
                        if let Some(found) = taken().find(|&own| self.arcs[own].facility == there) {
                            return Some(found);
                        }
                    }
                }
            }
        }
        None
    }

    fn exchange(&mut self, arc: usize, later: usize) {
        let mut steps = vec![[later, arc]];
        let mut at = self.arcs[later].facility;
        while at != self.arcs[arc].facility {
            let step @ [left, _] = self.arrivals[at as usize];
            steps.push(step);
            at = self.arcs[left].facility;
        }
        let people = steps.iter().map(|&[left, _]| self.arcs[left].people).min().unwrap_or(0);
        for [left, taken] in steps {
            self.arcs[left].people -= people;
            self.arcs[taken].people += people;
        }
    }
}
