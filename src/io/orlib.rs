//! OR-Library p-median graphs: every vertex is a demand point and a site.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rayon::prelude::*;

use crate::error::{Error, Result, refuse};
use crate::location::instance::distances::Distances;
use crate::location::instance::limits;
use crate::location::instance::places::Places;
use crate::location::instance::thresholds::Thresholds;

pub struct Graph {
    name: String,
    pub p: usize,
    neighbours: Vec<Vec<(usize, f64)>>,
}

impl Graph {
    /// Reads `vertices edges p`, then a line `from to cost` for each edge.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
        let Some((number, line)) = lines.next() else { refuse!("{name}: the file is empty") };
        let (vertices, edges, p): (usize, usize, usize) = triple(line).ok_or_else(|| {
            Error::data(format!("{name}, line {number}: expected `vertices edges p`, not {line:?}"))
        })?;
        limits::check_cells(name, vertices, vertices)?;
        if !(1..=vertices).contains(&p) {
            refuse!(
                "{name}, line {number}: p is {p}, but must be from 1 to the {vertices} vertices"
            );
        }
        // Of an edge listed twice the last cost counts, as OR-Library has it.
        let mut costs = BTreeMap::new();
        let mut listed = 0;
        for (number, line) in lines {
            let Some((from, to, cost)) = triple::<f64>(line) else {
                refuse!("{name}, line {number}: expected `from to cost`, not {line:?}");
            };
            if let Some(vertex) = [from, to].into_iter().find(|v| !(1..=vertices).contains(v)) {
                refuse!("{name}, line {number}: vertex {vertex} is not from 1 to {vertices}");
            }
            if !(0.0..=limits::LARGEST_NUMBER / vertices as f64).contains(&cost) {
                refuse!(
                    "{name}, line {number}: the cost {cost} is negative, too large or no number"
                );
            }
            costs.insert((from.min(to) - 1, from.max(to) - 1), cost.abs());
            listed += 1;
        }
        if listed != edges {
            refuse!("{name}: the first line announces {edges} edges, but {listed} follow");
        }
        let mut neighbours = vec![Vec::new(); vertices];
        for ((from, to), cost) in costs {
            neighbours[from].push((to, cost));
            neighbours[to].push((from, cost));
        }
        Ok(Self { name: name.into(), p, neighbours })
    }

    pub fn places(&self) -> Places {
        let count = self.neighbours.len();
        Places {
            ids: (1..=count).map(|vertex| vertex.to_string()).collect(),
            names: vec![String::new(); count],
            people: vec![1.0; count],
            file: self.name.clone(),
            columns: "the vertices of a graph".into(),
            ..Places::default()
        }
    }

    /// A quarter and a half of the distance from the first vertex to the farthest.
    pub fn default_radii(&self) -> [f64; 2] {
        let reach = self.paths_from(0).into_iter().filter(|d| d.is_finite()).fold(0.0, f64::max);
        [reach / 4.0, reach / 2.0]
    }

    pub fn distances(
        &self,
        thresholds: &Thresholds,
        unreachable: Option<f64>,
    ) -> Result<Distances> {
        let cut_off = self.paths_from(0).iter().position(|length| length.is_infinite());
        if let (Some(vertex), None) = (cut_off, unreachable) {
            refuse!(
                "{}: no path joins vertices 1 and {}; give such pairs a cost with ⟨unreachable⟩ COST",
                self.name,
                vertex + 1
            );
        }
        let count = self.neighbours.len();
        let mut distances = Distances::zeros(count, count, thresholds);
        distances.columns_mut().enumerate().for_each(|(site, column)| {
            for (cell, length) in column.iter_mut().zip(self.paths_from(site)) {
                *cell = thresholds
                    .round(unreachable.filter(|_| length.is_infinite()).unwrap_or(length));
            }
        });
        Ok(distances)
    }

    /// Dijkstra. The bits of a non-negative float sort as the float does.
    fn paths_from(&self, start: usize) -> Vec<f64> {
        let mut lengths = vec![f64::INFINITY; self.neighbours.len()];
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        lengths[start] = 0.0;
        while let Some(Reverse((bits, vertex))) = queue.pop() {
            if f64::from_bits(bits) > lengths[vertex] {
                continue;
            }
            for &(next, cost) in &self.neighbours[vertex] {
                let length = lengths[vertex] + cost;
                if length < lengths[next] {
                    lengths[next] = length;
                    queue.push(Reverse((length.to_bits(), next)));
                }
            }
        }
        lengths
    }
}

fn triple<T: std::str::FromStr>(line: &str) -> Option<(usize, usize, T)> {
    let mut words = line.split_whitespace();
    let triple =
        (words.next()?.parse().ok()?, words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    words.next().is_none().then_some(triple)
}
