//! The study on a knapsack.

use crate::common::{Scratch, assert_mentions};

const ITEMS: usize = 12;

/// With its front, from listing every packing.
pub fn with_knapsack() -> Scratch {
    let mut random = nemoloc::Random::new(&[3]);
    let items = [(); ITEMS].map(|()| [(); 4].map(|()| 1 + random.below(99)));
    let sums = |mask: usize| {
        let packed = items.iter().enumerate().filter(|(item, _)| mask >> item & 1 == 1);
        packed.fold([0; 4], |sums, (_, item)| std::array::from_fn(|k| sums[k] + item[k]))
    };
    let fitting = Vec::from_iter((0..1 << ITEMS).map(sums).filter(|sums| sums[0] <= 250));
    let is_beaten =
        |a: &[usize; 4]| fitting.iter().any(|b| a[1..] != b[1..] && (1..4).all(|k| b[k] >= a[k]));
    let line =
        |numbers: &[usize]| Vec::from_iter(numbers.iter().map(usize::to_string)).join(" ") + "\n";
    let front =
        Vec::from_iter(fitting.iter().filter(|sums| !is_beaten(sums)).map(|sums| line(&sums[1..])));
    let items = String::from_iter(items.iter().map(|item| line(item)));
    let scratch = Scratch::new();
    scratch.write("sack.in", format!("{ITEMS} 3\n250\n{items}{}\n{}", front.len(), front.concat()));
    scratch
}

#[test]
fn a_knapsack_is_swept_grown_and_sharded() {
    let scratch = with_knapsack();
    let sweep = "sweep --knapsack sack.in --users sum1,max2 --algorithms nich5-informed,ea-uvf,guided --generations 100 --questions 8";
    scratch.ok(&format!("{sweep} --runs 1"));
    let (printed, progress) = scratch.expect(0, &format!("{sweep} --runs 2"));
    assert_mentions(&progress, &["6 runs to do, 6 already stored"]);
    assert!(!printed.contains("p = ") && !printed.contains("best-known"));
    let runs = scratch.rows("results/runs.csv");
    assert!(
        runs.iter().all(|run| run["success"] == "true" && run["best_sites"].contains(';')),
        "{runs:?}"
    );
    assert_mentions(&scratch.read("results/report.html"), &["a knapsack of 12 items", "Profit 3"]);
    for shard in 1..=2 {
        scratch.ok(&format!("{sweep} --runs 2 --shard {shard}/2 --out part{shard}"));
    }
    scratch.ok("report part1 part2 --out merged");
    assert_eq!(scratch.results("merged"), scratch.results("results"));
    scratch.replace("sack.in", "250", "251");
    scratch.refuses(sweep, &["data differs"]);
}

#[test]
fn faults_in_a_knapsack_or_its_flags_are_named() {
    let scratch = Scratch::new();
    for (text, words) in [
        ("", &["empty"][..]),
        ("2 1\n5\n", &["line 1", "objectives is 1"]),
        ("2 2\n5\n1 2 3\n", &["after line 3", "item 2"]),
        ("2 2\n5\n1 2 3\n\n1 -2 3\n", &["line 5", "item 2", "1 -2 3"]),
        ("1 2\n5\n1 2 3\n1\n2 3\n4 5\n", &["line 6", "more follows"]),
    ] {
        scratch.write("sack.in", text);
        scratch.refuses("sweep --knapsack sack.in", &[&["sack.in"], words].concat());
    }
    scratch.write("sack.in", "1 2\n5\n1 2 3\n");
    scratch.refuses("sweep --knapsack sack.in --p 4", &["--p"]);
    scratch.refuses("sweep --knapsack sack.in --users N", &["five objectives"]);
    scratch.refuses("sweep --knapsack sack.in --radii 1,2", &["whole problem"]);
    scratch.refuses("sweep --knapsack sack.in --trace sack.in", &["an input"]);
    assert_mentions(&scratch.ok("sweep --knapsack sack.in --dry-run"), &["36 cells"]);
}
