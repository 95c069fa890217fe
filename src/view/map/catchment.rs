//! The outline of what a site serves.

use rustc_hash::FxHashMap;

use super::base_map::{BaseMap, Cell, Stroke};

/// The outer edges of the polygons among `points`; or, without polygons, the hull of them all.
pub fn outline(base: &BaseMap, site: Cell, points: &[u32]) -> Vec<Stroke> {
    let rings = Vec::from_iter(points.iter().flat_map(|&point| &base.areas[point as usize]));
    if !rings.is_empty() {
        return unshared_edges(&rings);
    }
    let cells =
        hull(points.iter().map(|&point| base.demand[point as usize]).chain([site]).collect());
    Vec::from_iter((cells.len() >= 2).then_some(Stroke { cells, is_ring: true }))
}

fn unshared_edges(rings: &[&Stroke]) -> Vec<Stroke> {
    let edges = || {
        rings.iter().flat_map(|ring| {
            let count = ring.cells.len();
            (0..count).map(move |at| [ring.cells[at], ring.cells[(at + 1) % count]])
        })
    };
    let key = |[a, b]: [Cell; 2]| [a.min(b), a.max(b)];
    let mut uses = FxHashMap::default();
    for edge in edges() {
        *uses.entry(key(edge)).or_insert(0) += 1;
    }
    let mut strokes: Vec<Stroke> = Vec::new();
    for [from, to] in edges().filter(|&edge| uses[&key(edge)] % 2 == 1) {
        match strokes.last_mut().filter(|last| last.cells.last() == Some(&from)) {
            Some(last) => last.cells.push(to),
            None => strokes.push(Stroke { cells: vec![from, to], is_ring: false }),
        }
    }
    strokes
}

/// Andrew's monotone chain.
fn hull(mut cells: Vec<Cell>) -> Vec<Cell> {
    cells.sort_unstable();
    cells.dedup();
    let half = |cells: &mut dyn Iterator<Item = &Cell>| {
        let mut chain: Vec<Cell> = Vec::new();
        for &next in cells {
            while matches!(chain[..], [.., a, b] if turn(a, b, next) <= 0) {
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        chain
    };
    [half(&mut cells.iter()), half(&mut cells.iter().rev())].concat()
}

fn turn(a: Cell, b: Cell, c: Cell) -> i64 {
    let [[bx, by], [cx, cy]] = [b, c].map(|to| [0, 1].map(|axis| i64::from(to[axis] - a[axis])));
    bx * cy - by * cx
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn a_hull_is_convex_and_holds_every_cell() {
        let random = &mut Random::new(&[1]);
        for count in 3..60 {
            let cells =
                Vec::from_iter((0..count).map(|_| [(); 2].map(|()| random.below(12) as i32)));
            let hull = hull(cells.clone());
            assert!(hull.len() >= 2 && hull.iter().all(|corner| cells.contains(corner)));
            for (at, &corner) in hull.iter().enumerate() {
                let next = hull[(at + 1) % hull.len()];
                assert!(cells.iter().all(|&cell| turn(corner, next, cell) >= 0));
            }
        }
    }

    #[test]
    fn neighbours_lose_the_edge_between_them() {
        let square =
            |x| Stroke { cells: vec![[x, 0], [x + 1, 0], [x + 1, 1], [x, 1]], is_ring: true };
        let strokes = unshared_edges(&[&square(0), &square(1)]);
        let edges = Vec::from_iter(strokes.iter().flat_map(|own| own.cells.windows(2)));
        assert_eq!(edges.len(), 6);
        assert!(!edges.iter().any(|edge| edge[0][0] == 1 && edge[1][0] == 1));
    }
}
