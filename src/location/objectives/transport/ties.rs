//! The rule for ties. Of all assignments of least total distance, it takes the one in which the
//! first point sends as many as it can to the first site, then to the second, and so on through
//! the sites and the points in the order of their files.
//!
//! Under optimal prices those assignments are the ones that fill every site, and use only seats:
//! pairs at which a point's cost and price are least.

/// The effort of looking at a seat.
const SEAT_EFFORT: f64 = 3.0;
const UNREACHED: [usize; 2] = [usize::MAX; 2];

#[derive(Clone, Copy, Default)]
pub struct Seat {
    point: u32,
    pub facility: u32,
    pub people: i64,
}

/// It lists the seats of the points that have several.
#[derive(Clone, Default)]
pub struct Ties {
    /// By point, then by facility.
    seats: Vec<Seat>,
    /// Where each point's seats start, and where the last one's end.
    starts: Vec<usize>,
    /// For each facility, its seats by rising point.
    by_facility: Vec<Vec<usize>>,
    /// For each facility that a search has reached: the seat that was left, and the one taken.
    arrivals: Vec<[usize; 2]>,
    queue: Vec<usize>,
    looked_at: usize,
}

impl Ties {
    /// `costs` has a row for each facility, and `levels` each point's least cost and price.
    pub fn find(&mut self, costs: &[f64], prices: &[f64], levels: &[f64]) {
        let rows = || costs.chunks_exact(levels.len()).zip(prices);
        self.starts.clear();
        self.starts.resize(levels.len() + 1, 0);
        for (row, price) in rows() {
            for ((count, cost), level) in self.starts.iter_mut().zip(row).zip(levels) {
                *count += usize::from(cost + price == *level);
            }
        }
        self.seats.clear();
        self.by_facility.resize_with(prices.len(), Vec::new);
        self.by_facility.iter_mut().for_each(Vec::clear);
        for (point, start) in self.starts.iter_mut().enumerate() {
            if std::mem::replace(start, self.seats.len()) < 2 {
                continue;
            }
            for (facility, _) in
                rows().enumerate().filter(|(_, (row, price))| row[point] + *price == levels[point])
            {
                self.by_facility[facility].push(self.seats.len());
                self.seats.push(Seat { point: point as u32, facility: facility as u32, people: 0 });
            }
        }
    }

    /// Empty for a point with one seat.
    #[inline]
    pub fn seats_of(&self, point: usize) -> &[Seat] {
        &self.seats[self.starts[point]..self.starts[point + 1]]
    }

    #[inline]
    pub fn seat(&mut self, point: u32, facility: usize, people: i64) {
        let own = &mut self.seats[self.starts[point as usize]..self.starts[point as usize + 1]];
        own.iter_mut()
            .filter(|seat| seat.facility as usize == facility)
            .for_each(|seat| seat.people = people);
    }

    /// Applies the rule, and returns the effort.
    pub fn settle(&mut self) -> f64 {
        self.looked_at = 0;
        for seat in 0..self.seats.len() {
            while let Some(later) = self.find_exchange(seat) {
                self.exchange(seat, later);
            }
        }
        SEAT_EFFORT * self.looked_at as f64
    }

    /// A later seat of the same point whose people can take this one, because a chain of later
    /// points makes room here and fills the room there.
    fn find_exchange(&mut self, seat: usize) -> Option<usize> {
        let Seat { point, facility, .. } = self.seats[seat];
        let later = seat + 1..self.starts[point as usize + 1];
        let taken = || later.clone().filter(|&other| self.seats[other].people > 0);
        taken().next()?;
        self.arrivals.clear();
        self.arrivals.resize(self.by_facility.len(), UNREACHED);
        self.arrivals[facility as usize] = [seat; 2];
        self.queue.clear();
        self.queue.push(facility as usize);
        let mut visited = 0;
        while let Some(&facility) = self.queue.get(visited) {
            visited += 1;
            // The last point is the filler, which has the most ways to go.
            let movers = self.by_facility[facility].iter().rev();
            for &left in movers.take_while(|&&left| self.seats[left].point > point) {
                self.looked_at += 1;
                let Seat { point: mover, people: 1.., .. } = self.seats[left] else { continue };
                for next in self.starts[mover as usize]..self.starts[mover as usize + 1] {
                    let there = self.seats[next].facility;
                    if self.arrivals[there as usize] == UNREACHED {
                        self.arrivals[there as usize] = [left, next];
                        self.queue.push(there as usize);
                        if let Some(found) = taken().find(|&own| self.seats[own].facility == there)
                        {
                            return Some(found);
                        }
                    }
                }
            }
        }
        None
    }

    fn exchange(&mut self, seat: usize, later: usize) {
        let (mut steps, mut at) = (vec![[later, seat]], self.seats[later].facility);
        while at != self.seats[seat].facility {
            let step @ [left, _] = self.arrivals[at as usize];
            steps.push(step);
            at = self.seats[left].facility;
        }
        let people = steps.iter().map(|&[left, _]| self.seats[left].people).min().unwrap_or(0);
        for [left, taken] in steps {
            self.seats[left].people -= people;
            self.seats[taken].people += people;
        }
    }
}
