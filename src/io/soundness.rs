//! What the fuzzers hold the readers to: any bytes give an instance with sound objectives, or an
//! error that names a file.

use std::path::Path;

use super::Source;
use crate::location::objectives::plain;

pub const DEMAND: &str =
    "id,name,lat,lon,population\n01,\"A, b\",40.1,-74.25,\"4,296\"\n02,Mill,40.2,-74.2,87\n";
pub const SITES: &str = "id;lat;lon\r\n7;40,125;-74,2\r\n8;40,2;-74,25\r\n";
pub const MATRIX: &str = "demand,site,cost\n01,7,1.5\n01,8,12\n02,7,6\n02,8,\n";

/// Reads `bytes` beside sound files, and returns whether they were accepted. The low two bits of
/// `variant` say what they stand for (demand, sites, matrix or graph), and the others set flags.
///
/// # Panics
///
/// When a reader breaks its promise.
pub fn check(variant: u8, bytes: &[u8]) -> bool {
    let role = usize::from(variant & 3);
    let has_bit = |bit: u8| variant >> bit & 1 == 1;
    let source = Source {
        radii: Some([5.0, 10.0]),
        weighted: has_bit(2),
        unreachable: (!has_bit(3)).then_some(99.0),
        matrix_format: has_bit(5).then(|| "layout=grid".into()),
        ..Source::default()
    };
    let mut files = [DEMAND, SITES, MATRIX, ""].map(str::as_bytes);
    files[role] = bytes;
    let loaded = match role {
        3 => source.read_graph(Path::new("graph.txt"), &String::from_utf8_lossy(bytes)),
        _ => source.load_bytes(files[0], files[1], (role == 2 || has_bit(4)).then_some(files[2])),
    };
    match &loaded {
        Ok(instance) => {
            let fast = instance.named_plan(&[0]).objectives;
            for (fast, plain) in fast.into_iter().zip(plain::evaluate(instance, &[0])) {
                let is_near = (fast - plain).abs() <= 1e-4 * plain + 1e-6;
                assert!(fast >= 0.0 && is_near, "{fast} against {plain}");
            }
        }
        Err(error) => {
            let message = error.to_string();
            assert!([".csv", "graph.txt"].iter().any(|name| message.contains(name)), "{message}");
        }
    }
    loaded.is_ok()
}
