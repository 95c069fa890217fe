//! Seeded mutations of sound files, which `soundness` holds the readers to. A failure prints its
//! input, which then belongs in the product's tests. `fuzz/run.sh` searches for longer.

use rayon::prelude::*;

use super::soundness::{DEMAND, MATRIX, SITES, check};
use crate::base::random::Random;

/// Which file each sample stands for: demand, sites, matrix or graph.
const SAMPLES: [(u8, &str); 8] = [
    (0, DEMAND),
    (0, "Title\n\nid\tx\ty\tpop\n01\t1e3\t2.5\t0.5\n02\t-4\t0\t7\n"),
    (1, SITES),
    (
        1,
        r#"{"features":[{"id":7,"geometry":{"type":"Point","coordinates":[-74.2,40.1]},"properties":{"name":"x"}},{"id":8,"geometry":{"type":"MultiPoint","coordinates":[[-74,40]]}}]}"#,
    ),
    (2, MATRIX),
    (2, ";7;8\n01;1,5;1.200,5\n02;6;NaN\n"),
    (2, "site,02,01\n8,1,2\n7,3,4\n"),
    (3, "4 4 2\n1 2 1\n2 3 5\n3 4 2.5\n2 1 3\n"),
];

#[rustfmt::skip]
const TOKENS: [&[u8]; 28] = [
    b"\"", b",", b";", b"\t", b"\n", b"\r", b" ", b"\0", b"\xff\xfe", b"\xef\xbb\xbf", b"\xe9", b"-", b".",
    b"0", b"1e15", b"1e-320", b"e308", b"99999999999999999999", b"nan", b"inf", b"sep=", b"PK\x03\x04",
    b"{", b"[", b"null", b"id", b"\xe2\x88\x92", b"\xc2\xa0",
];

fn mutate(sample: &str, random: &mut Random) -> Vec<u8> {
    let mut bytes = sample.as_bytes().to_vec();
    for _ in 0..=random.below(4) {
        let start = random.below(bytes.len() + 1);
        let end = bytes.len().min(start + random.below(8));
        let token = TOKENS[random.below(TOKENS.len())].to_vec();
        let patch = match random.below(6) {
            0 => Vec::new(),
            1 => bytes[start..end].repeat(2),
            2 => vec![random.below(256) as u8],
            3 => [&token, &bytes[start..end]].concat(),
            4 => SAMPLES[random.below(SAMPLES.len())]
                .1
                .bytes()
                .skip(random.below(40))
                .take(12)
                .collect(),
            _ => token,
        };
        bytes.splice(start..end, patch);
    }
    bytes
}

#[test]
fn mutated_files_load_soundly_or_are_refused_by_name() {
    let cases = 4000;
    let is_accepted = |&case: &u64| {
        let random = &mut Random::new(&[case]);
        let (role, sample) = SAMPLES[random.below(SAMPLES.len())];
        let bytes = mutate(sample, random);
        std::panic::catch_unwind(|| check(role | (case as u8 & 7) << 2, &bytes))
            .unwrap_or_else(|_| panic!("case {case}: ({role}, \"{}\")", bytes.escape_ascii()))
    };
    let accepted = (0..cases).into_par_iter().filter(is_accepted).count() as u64;
    assert!(
        (cases / 50..cases / 2).contains(&accepted),
        "{accepted} of {cases}: the mutations miss the readers"
    );
}
