//! The two text formats that all MILP solvers read: free MPS, and CPLEX's LP.

use std::io::{self, Write};
use std::path::Path;

use super::program::{Kind, Program, Sense, Term};

/// Both formats limit a name to 255 bytes, and this leaves room for its number.
const LONGEST_NAME: usize = 200;

#[derive(Clone, Copy)]
pub enum Format {
    Mps,
    Lp,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "mps" => Some(Self::Mps),
            "lp" => Some(Self::Lp),
            _ => None,
        }
    }

    pub fn write(self, program: &Program, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Mps => write_mps(program, out),
            Self::Lp => write_lp(program, out),
        }
    }
}

/// `site_` and the id, with each byte that a format might misread as a dot and two hex digits. A name
/// that is too long is cut, and ends in two dots and the site's number.
pub fn site_name(id: &str, site: usize) -> String {
    let mut name = String::from("site_");
    for byte in id.bytes() {
        if byte.is_ascii_alphanumeric() || byte == b'_' {
            name.push(byte.into());
        } else {
            name += &format!(".{byte:02X}");
        }
    }
    if name.len() > LONGEST_NAME {
        name.truncate(LONGEST_NAME);
        name += &format!("..{}", site + 1);
    }
    name
}

/// Numbers are written as `{:?}` does: with all their digits, and an exponent where that is shorter.
fn write_mps(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    program.comments.iter().try_for_each(|line| writeln!(out, "* {line}"))?;
    writeln!(out, "NAME nemoloc\nROWS\n N value")?;
    let mut entries = Vec::new();
    for (row, constraint) in program.constraints.iter().enumerate() {
        let letter = match constraint.sense {
            Sense::AtMost => 'L',
            Sense::AtLeast => 'G',
            Sense::Equal => 'E',
        };
        writeln!(out, " {letter} {}", constraint.name)?;
        entries
            .extend(program.terms_of(constraint).iter().map(|&(column, own)| (column, row, own)));
    }
    entries.sort_unstable_by_key(|&(column, row, _)| (column, row));

    writeln!(out, "COLUMNS")?;
    let mut entries = entries.into_iter().peekable();
    let mut is_in_integers = false;
    for (column, variable) in program.variables.iter().enumerate() {
        if is_in_integers != (variable.kind == Kind::Binary) {
            is_in_integers = !is_in_integers;
            writeln!(
                out,
                " MARKER 'MARKER' '{}'",
                if is_in_integers { "INTORG" } else { "INTEND" }
            )?;
        }
        let name = program.name_of(column);
        writeln!(out, " {name} value {:?}", variable.cost)?;
        while let Some((_, row, coefficient)) = entries.next_if(|entry| entry.0 == column) {
            writeln!(out, " {name} {} {coefficient:?}", program.constraints[row].name)?;
        }
    }
    if is_in_integers {
        writeln!(out, " MARKER 'MARKER' 'INTEND'")?;
    }

    writeln!(out, "RHS")?;
    for constraint in program.constraints.iter().filter(|own| own.bar != 0.0) {
        writeln!(out, " RHS {} {:?}", constraint.name, constraint.bar)?;
    }
    writeln!(out, "BOUNDS")?;
    for (column, variable) in program.variables.iter().enumerate() {
        match variable.kind {
            Kind::Binary | Kind::Share => writeln!(out, " UP BOUND {} 1", program.name_of(column))?,
            Kind::One => writeln!(out, " FX BOUND {} 1", program.name_of(column))?,
            Kind::Amount => {}
        }
    }
    writeln!(out, "ENDATA")
}

fn write_lp(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    program.comments.iter().try_for_each(|line| writeln!(out, "\\ {line}"))?;
    write!(out, "Minimize\n value:")?;
    let costs = program.variables.iter().map(|variable| variable.cost).enumerate();
    write_sum(program, &Vec::from_iter(costs.filter(|&(_, cost)| cost != 0.0)), out)?;
    writeln!(out, "\nSubject To")?;
    for constraint in &program.constraints {
        write!(out, " {}:", constraint.name)?;
        write_sum(program, program.terms_of(constraint), out)?;
        let sign = match constraint.sense {
            Sense::AtMost => "<=",
            Sense::AtLeast => ">=",
            Sense::Equal => "=",
        };
        writeln!(out, " {sign} {:?}", constraint.bar)?;
    }
    let named = |kind: Kind| {
        let columns =
            (0..program.variables.len()).filter(move |&own| program.variables[own].kind == kind);
        columns.map(|column| program.name_of(column))
    };
    writeln!(out, "Bounds")?;
    named(Kind::Share).try_for_each(|name| writeln!(out, " {name} <= 1"))?;
    named(Kind::One).try_for_each(|name| writeln!(out, " {name} = 1"))?;
    writeln!(out, "Binary")?;
    named(Kind::Binary).try_for_each(|name| writeln!(out, " {name}"))?;
    writeln!(out, "End")
}

/// Two terms to a line, which stays within the format's 510 bytes. A sum may not be empty.
fn write_sum(program: &Program, terms: &[Term], out: &mut dyn Write) -> io::Result<()> {
    let terms = if terms.is_empty() { &[(0, 0.0)] } else { terms };
    for (place, &(column, coefficient)) in terms.iter().enumerate() {
        let gap = if place > 0 && place % 2 == 0 { "\n  " } else { " " };
        let sign = if coefficient < 0.0 { '-' } else { '+' };
        write!(out, "{gap}{sign} {:?} {}", coefficient.abs(), program.name_of(column))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_id_gives_a_safe_name_of_its_own() {
        assert_eq!(site_name("S01_a", 0), "site_S01_a");
        assert_eq!(site_name("a b\n.é", 0), "site_a.20b.0A.2E.C3.A9");
        let long = "x".repeat(400);
        assert!(site_name(&long, 6).ends_with("x..7") && site_name(&long, 6).len() < 255);
    }
}
