//! Seeded mutations of sound files, which `soundness` holds the readers to. A failure prints its
//! input, which then belongs in the product's tests. `fuzz/run.sh` searches for longer.

use rayon::prelude::*;

use super::soundness::{DEMAND, MATRIX, Part, SITES, check};
use crate::base::random::Random;

#[rustfmt::skip]
const SAMPLES: [(Part, &str); 22] = [
    (Part::Demand, DEMAND),
    (Part::Demand, "Title\n\nid\tx\ty\tpop\n01\t1e3\t2.5\t0.5\n02\t-4\t0\t7\n"),
    (Part::Demand, "id,year,lat,lon,pop\n01,2020,40°6'N,74°15'W,$5\n01,2021,40°6'N,74°15'W,$6\n03,,,,\n"),
    (Part::Sites, SITES),
    (Part::Sites, ",lat,lon,lon\n7,40.1,-74.2,-74.2\n9,,,\n8,40.2,-74.1,-74.1\n"),
    (Part::Sites, r#"{"features":[{"id":7,"geometry":{"type":"Point","coordinates":[-74.2,40.1]},"properties":{"name":"x"}},{"id":8,"geometry":{"type":"MultiPoint","coordinates":[[-74,40]]}}],"numberMatched":9}"#),
    (Part::Matrix, MATRIX),
    (Part::Matrix, ";7;8\n01;1,5;1.200,5\n02;6;NaN\n"),
    (Part::Matrix, "site,02,01\n8,1,2\n7,3,4\n"),
    (Part::Matrix, "from,to,walk_time,ride_time,total_time\n\"A, b\",7,1,2,3\nMill,8,2,2,4\nMill,7,1,1,2147483647\n\"A, b\",8,1,4,5\n"),
    (Part::Matrix, r#"{"durations":[[1,2],[3,4]],"sources":[{"location":[-74.2,40.2],"distance":5},{"location":[-74.25,40.1]}],"fallback_speed_cells":[[0,1]]}"#),
    (Part::Matrix, r#"{"rows":[{"elements":[{"duration":{"value":1}},{"status":"X"}]},{"elements":[{"duration":{"value":3}},{"duration":{"value":4}}]}]}"#),
    (Part::Graph, "4 4 2\n1 2 1\n2 3 5\n3 4 2.5\n2 1 3\n"),
    (Part::Existing, "name,wkt\n7,POINT (-74.3 40.3)\nOld,POINT (-74.1 40.0)\n"),
    (Part::JoinedToDemand, "Census\nGEOID,older,name\n2,5,b\n1,7,a\n"),
    (Part::MatrixAlone, ",01,02,03\n01,0,4,7\n02,,0,6\n03,,,0\n"),
    (Part::Alternatives, ",Costs,,Gains\nNo,offer,price (min),q (max)\n1,A,$4,7%\n2,B,$5,9%\n,Total,9,16\n,Weights,0.5,0.5\n"),
    (Part::Alternatives, "criterion,weight,A,B\nprice,0.6,420,380\ndays,0.4,9,4\n"),
    (Part::Test, "population>=100"),
    (Part::Test, "name=Mill,A"),
    (Part::System, "urn:ogc:def:crs,crs:EPSG::4267,crs:EPSG::5702"),
    (Part::System, r#"GEOGCS["G",DATUM["D_European_1950",SPHEROID["I",6378388,297]],PRIMEM["G",0],UNIT["Degree",0.0174532925199433]],VERTCS["V"]"#),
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
    let cases = 8000;
    let is_accepted = |&case: &u64| {
        let random = &mut Random::new(&[case]);
        let (part, sample) = SAMPLES[random.below(SAMPLES.len())];
        let bytes = mutate(sample, random);
        std::panic::catch_unwind(|| check(part, case as u8 & 0b10111, &bytes))
            .unwrap_or_else(|_| panic!("case {case}: ({part:?}, \"{}\")", bytes.escape_ascii()))
    };
    let accepted = (0..cases).into_par_iter().filter(is_accepted).count() as u64;
    assert!(
        (cases / 50..2 * cases / 3).contains(&accepted),
        "{accepted} of {cases}: the mutations miss the readers"
    );
}

#[test]
fn every_sample_is_sound_as_it_stands() {
    for (part, sample) in SAMPLES {
        // A plane meets the sites' degrees only through the matrix.
        assert!([0, 0b100].iter().any(|&flags| check(part, flags, sample.as_bytes())), "{sample}");
    }
}
