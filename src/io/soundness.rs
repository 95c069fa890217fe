//! What the fuzzers hold the readers to: any bytes give an instance with sound objectives, a table
//! that can be ranked, or an error that names a file.

use std::path::Path;

use super::loading::{self, File};
use super::open::Input;
use super::{AlternativesSource, Source};
use crate::alternatives::ranking::rank;
use crate::error::Result;
use crate::location::instance::Instance;
use crate::location::objectives::plain;

pub const DEMAND: &str =
    "id,name,lat,lon,population\n01,\"A, b\",40.1,-74.25,\"4,296\"\n02,Mill,40.2,-74.2,87\n";
pub const SITES: &str = "id;lat;lon\r\n7;40,125;-74,2\r\n8;40,2;-74,25\r\n";
pub const MATRIX: &str = "demand,site,cost\n01,7,1.5\n01,8,12\n02,7,6\n02,8,\n";

/// What the bytes stand for, beside sound files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Demand,
    Sites,
    Matrix,
    Graph,
    Existing,
    JoinedToDemand,
    MatrixAlone,
    Alternatives,
    /// A test of the demand's rows.
    Test,
    /// The demand's coordinate system.
    System,
}

/// The first byte picks the part, and the second has the flags.
#[cfg(feature = "fuzzer")]
pub fn check_input(input: &[u8]) {
    use Part::*;
    #[rustfmt::skip]
    const PARTS: [Part; 10] =
        [Demand, Sites, Matrix, Graph, Existing, JoinedToDemand, MatrixAlone, Alternatives, Test, System];
    if let [part, flags, bytes @ ..] = input {
        check(PARTS[usize::from(*part) % PARTS.len()], *flags, bytes);
    }
}

/// Reads `bytes`, and returns whether they were accepted. Each bit of `flags` sets an option.
///
/// # Panics
///
/// When a reader breaks its promise.
pub fn check(part: Part, flags: u8, bytes: &[u8]) -> bool {
    let outcome = match part {
        Part::Alternatives => check_ranking(bytes),
        _ => load(part, flags, bytes).map(|instance| check_objectives(&instance)),
    };
    if let Err(error) = &outcome {
        let message = error.to_string();
        let names = [".csv", "graph.txt", "demand_where", "demand_crs"];
        let lacks_labels = part == Part::MatrixAlone && message.contains("matrix");
        assert!(lacks_labels || names.iter().any(|name| message.contains(name)), "{message}");
    }
    outcome.is_ok()
}

fn load(part: Part, flags: u8, bytes: &[u8]) -> Result<Instance> {
    let has_bit = |bit: u8| flags >> bit & 1 == 1;
    let text = String::from_utf8_lossy(bytes);
    let test = if part == Part::Test { Some(&*text) } else { has_bit(4).then_some("id!=02") };
    let source = Source {
        radii: Some([5.0, 10.0]),
        weighted: has_bit(0),
        unreachable: (!has_bit(1)).then_some(99.0),
        matrix_format: has_bit(3).then(|| "layout=grid".into()),
        demand_where: Vec::from_iter(test.map(String::from)),
        demand_crs: (part == Part::System).then(|| text.to_string()),
        ..Source::default()
    };
    if part == Part::Graph {
        return source.read_graph(Path::new("graph.txt"), &text);
    }
    let file = |own: Part, name: &'static str, sound: &'static str| {
        File::Memory(name, if own == part { bytes } else { sound.as_bytes() })
    };
    let mut files = source.files();
    files.places = [
        Some(file(Part::Demand, "demand.csv", DEMAND)),
        (part != Part::MatrixAlone).then(|| file(Part::Sites, "sites.csv", SITES)),
    ];
    files.matrix =
        (part == Part::Matrix || has_bit(2)).then(|| file(Part::Matrix, "matrix.csv", MATRIX));
    match part {
        Part::Existing => files.existing = Some(File::Memory("existing.csv", bytes)),
        Part::JoinedToDemand => files.joins[0].push(File::Memory("joined.csv", bytes)),
        Part::MatrixAlone => {
            files.matrix = Some(File::Memory("matrix.csv", bytes));
            files.places[0].take_if(|_| has_bit(2));
        }
        _ => {}
    }
    loading::load(&source, files)
}

fn check_objectives(instance: &Instance) {
    let plan = &instance.free()[..instance.free().len().min(1)];
    let fast = instance.named_plan(plan).objectives;
    for (fast, plain) in fast.into_iter().zip(plain::evaluate(instance, plan)) {
        let is_near = (fast - plain).abs() <= 1e-4 * plain + 1e-6;
        assert!(fast >= 0.0 && is_near, "{fast} against {plain}");
    }
}

fn check_ranking(bytes: &[u8]) -> Result<()> {
    let open = |format, notes: &_| Input::from_memory("table.csv", bytes, format, notes);
    let table = AlternativesSource::default().read(&open)?;
    let weights = vec![1.0; table.criteria().len()];
    let ranking = rank(&table, &weights, &Default::default())?;
    assert_eq!(ranking.len(), table.rows().ids.len());
    assert!(ranking.iter().all(|row| (0.0..=weights.len() as f64).contains(&row.value)));
    Ok(())
}
