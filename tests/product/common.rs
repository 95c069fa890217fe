//! Runs the real binary in a scratch folder.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use nemoloc::Random;
use serde_json::Value;

/// The flags of the instance that [`Scratch::with_town`] writes.
pub const TOWN: &str = "--demand demand.csv --sites sites.csv --radii 15,30";

pub type Row = BTreeMap<String, String>;

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With 120 demand points and `sites` sites, `s0` and up, on a square of side 100.
    pub fn with_town(sites: usize) -> Self {
        let (scratch, mut random) = (Self::new(), Random::new(&[7]));
        for (file, prefix, count) in [("demand.csv", "d", 120), ("sites.csv", "s", sites)] {
            let mut text = String::from("id,name,x,y,population\n");
            for id in 0..count {
                let [x, y, people] = [10_000, 10_000, 5000].map(|bound| random.below(bound));
                writeln!(
                    text,
                    "{prefix}{id},Place {id},{},{},{people}",
                    x as f64 / 100.0,
                    y as f64 / 100.0
                )
                .unwrap();
            }
            scratch.write(file, text);
        }
        scratch
    }

    pub fn with_copy_of(folder: &Path) -> Self {
        fn copy(from: &Path, to: &Path) {
            std::fs::create_dir_all(to).unwrap();
            for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
                let (from, to) = (entry.path(), to.join(entry.file_name()));
                if from.is_dir() {
                    copy(&from, &to);
                } else {
                    std::fs::copy(from, to).unwrap();
                }
            }
        }
        let scratch = Self::new();
        copy(folder, scratch.0.path());
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks {old}");
        self.write(name, text.replacen(old, new, 1));
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nemoloc"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// Standard output and standard error of a command that must end with `status`.
    pub fn expect(&self, status: i32, line: &str) -> (String, String) {
        expect_status(status, line, self.command(line).output().unwrap())
    }

    pub fn ok(&self, line: &str) -> String {
        self.expect(0, line).0
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// The command must be refused as bad input, with all these words in its message.
    pub fn refuses(&self, line: &str, words: &[&str]) {
        assert_mentions(&self.expect(2, line).1, words);
    }

    pub fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// A folder's three CSV files, without their times.
    pub fn results(&self, folder: &str) -> Vec<Row> {
        let mut rows = ["runs", "summary", "tests"]
            .map(|file| self.rows(&format!("{folder}/{file}.csv")))
            .concat();
        rows.iter_mut().for_each(|row| row.retain(|column, _| !column.starts_with("seconds")));
        rows
    }

    /// Every file of a folder, byte for byte.
    pub fn snapshot(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let entries =
            std::fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().path());
        entries
            .filter(|path| path.is_file())
            .map(|path| (path.clone(), std::fs::read(path).unwrap()))
            .collect()
    }
}

pub fn expect_status(status: i32, what: &str, output: Output) -> (String, String) {
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{what}\n{err}");
    (out, err)
}

pub fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in: {text}");
    }
}

pub fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} against {expected}");
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packed, bytes.as_ref()).unwrap();
    packed.finish().unwrap()
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
