//! Knapsack files: `items objectives`; the capacity; a line `weight profit…` for each item; and, if
//! the Pareto front is known, its size and a line of profits for each of its points.

use super::{Item, Knapsack};
use crate::base::text::{counted, shortened};
use crate::error::{Result, refuse};
use crate::model::{WIDEST, resized};

/// Sums of whole numbers up to this are exact, so a packing has the very profits of the front.
const LARGEST_NUMBER: f64 = 1e12;

pub struct KnapsackFile {
    pub knapsack: Knapsack,
    pub items: usize,
    pub objectives: usize,
    pub front: Vec<Vec<f64>>,
    /// All the numbers of the file, which tell it from any other.
    pub numbers: Vec<f64>,
}

struct Lines<'a, L> {
    name: &'a str,
    lines: L,
    /// Of the last line that was read.
    number: usize,
    numbers: Vec<f64>,
}

impl<'a, L: Iterator<Item = (usize, &'a str)>> Lines<'a, L> {
    /// The next line, which must be `count` numbers: `what`.
    fn read(&mut self, count: usize, what: &str) -> Result<Vec<f64>> {
        let name = self.name;
        let Some((number, line)) = self.lines.next() else {
            refuse!("{name}: it ends after line {}, before {what}", self.number);
        };
        let amount =
            |word: &str| word.parse().ok().filter(|amount| (0.0..=LARGEST_NUMBER).contains(amount));
        let amounts: Option<Vec<f64>> = line.split_whitespace().map(amount).collect();
        let Some(amounts) = amounts.filter(|amounts| amounts.len() == count) else {
            let count = counted(count, "number");
            let line = shortened(line);
            refuse!(
                "{name}, line {number}: expected {what}, as {count} from 0 to 1e12, not {line:?}"
            );
        };
        self.number = number;
        self.numbers.extend(&amounts);
        Ok(amounts)
    }

    fn whole(
        &self,
        amount: f64,
        range: std::ops::RangeInclusive<usize>,
        what: &str,
    ) -> Result<usize> {
        if amount.fract() != 0.0 || !range.contains(&(amount as usize)) {
            let name = self.name;
            let number = self.number;
            let (least, most) = range.into_inner();
            refuse!(
                "{name}, line {number}: the number of {what} is {amount}, but must be from \
                 {least} to {most}"
            );
        }
        Ok(amount as usize)
    }
}

pub fn parse(name: &str, text: &str) -> Result<KnapsackFile> {
    const MOST_LINES: usize = 10_000_000;
    if text.trim().is_empty() {
        refuse!("{name}: the file is empty");
    }
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).peekable();
    let mut file = Lines { name, lines, number: 0, numbers: Vec::new() };
    let sizes = file.read(2, "the numbers of items and of objectives")?;
    let items = file.whole(sizes[0], 1..=MOST_LINES, "items")?;
    let objectives = file.whole(sizes[1], 2..=WIDEST, "objectives")?;
    let capacity = file.read(1, "the capacity")?[0];
    let item = |number: usize| {
        let amounts =
            file.read(1 + objectives, &format!("the weight and the profits of item {number}"))?;
        Ok(Item { weight: amounts[0], profits: resized(&amounts[1..]) })
    };
    let knapsack = Knapsack::new((1..=items).map(item).collect::<Result<_>>()?, capacity);
    let mut front = Vec::new();
    if file.lines.peek().is_some() {
        let size = file.read(1, "the size of the front")?[0];
        for point in 1..=file.whole(size, 0..=MOST_LINES, "points")? {
            front.push(
                file.read(objectives, &format!("the profits of point {point} of the front"))?,
            );
        }
    }
    if let Some((number, _)) = file.lines.next() {
        refuse!(
            "{name}, line {number}: more follows the {} of the front",
            counted(front.len(), "point")
        );
    }
    Ok(KnapsackFile { knapsack, items, objectives, front, numbers: file.numbers })
}
