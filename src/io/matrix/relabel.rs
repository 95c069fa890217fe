//! A matrix that knows the places by another column than their ids, such as their names.

use super::{Matrix, MatrixOptions, read};
use crate::error::Result;
use crate::io::number::is_number;
use crate::io::open::Input;
use crate::io::places::PlaceFile;
use crate::io::places::roll::Roll;
use crate::io::table::Row;

/// Each try is a pass over the matrix, so only this many columns of a file are tried.
const MOST_TRIED: usize = 2;

/// A file's roll, with the header of its labels unless they are the ids.
type Labelling<'a> = (Option<&'a str>, Roll);

/// Also gives the roll of each side that was found by other labels than its ids.
pub fn read_by_any_labels(
    input: &Input,
    files: [&PlaceFile; 2],
    options: &MatrixOptions,
) -> Result<(Matrix, [Option<Roll>; 2])> {
    let places = files.map(|file| &file.located.places);
    let Input::Table(table) = input else {
        return Ok((read(input, places, files.map(|file| &file.roll), options)?, [None, None]));
    };
    let attempt = |rolls: [&Roll; 2], stands: &dyn Fn(&Matrix) -> bool| {
        let stands = |outcome: &Result<Matrix>| outcome.as_ref().is_ok_and(stands);
        table.notes().attempt(|| read(input, places, rolls, options), stands)
    };
    let by_id = attempt(files.map(|file| &file.roll), &|_| true);
    let Err(failure) = by_id else { return by_id.map(|matrix| (matrix, [None, None])) };

    let Ok(top) = table.top_rows() else { return Err(failure) };
    let shown = Vec::from_iter(top.iter().flat_map(Row::cells));
    let [of_demand, of_sites] = files.map(|file| labellings(file, &shown));
    let [of_demand, of_sites] = [of_demand?, of_sites?];
    let choices = of_demand.iter().flat_map(|demand| of_sites.iter().map(move |own| [demand, own]));
    let mut later_failure = None;
    for choice in choices.skip(1) {
        // A reading by order would fit any labels.
        let uses_them =
            |matrix: &Matrix| (0..2).all(|side| choice[side].0.is_none() || matrix.by_id[side]);
        match attempt(choice.map(|(_, roll)| roll), &uses_them) {
            Ok(matrix) if uses_them(&matrix) => {
                files
                    .iter()
                    .zip(choice)
                    .for_each(|(file, own)| note_guess(file, own, table.name()));
                return Ok((matrix, choice.map(|(header, roll)| header.map(|_| roll.clone()))));
            }
            Ok(_) => {}
            // With names that the matrix shows, its true fault comes to light.
            Err(own) if choice.iter().all(|own| own.0.is_none() || !has_numbers(&own.1)) => {
                later_failure = Some(own)
            }
            Err(_) => {}
        }
    }
    Err(later_failure.unwrap_or(failure))
}

/// Its ids come first.
fn labellings<'a>(file: &'a PlaceFile, shown: &[&str]) -> Result<Vec<Labelling<'a>>> {
    let others = file.other_labels.showing(shown, &file.roll)?.into_iter().take(MOST_TRIED);
    let others = others.map(|(header, roll)| (Some(header), roll));
    Ok([(None, file.roll.clone())].into_iter().chain(others).collect())
}

fn has_numbers(roll: &Roll) -> bool {
    roll.labels.iter().all(|label| is_number(label))
}

/// Numbers may match by chance.
fn note_guess(file: &PlaceFile, (header, roll): &Labelling, matrix: &str) {
    let Some(header) = header else { return };
    let reading = format!("{matrix} knows its places by the column {header:?}, not by their ids");
    let remedy = format!("{} id=HEADER", file.located.purpose.columns_setting());
    let table = &file.other_labels.table;
    table.notes().choice(has_numbers(roll), table.name(), reading, remedy);
}
