//! A program as text, in the LP format or in free MPS.

use std::fmt;
use std::io::{self, Write};

use replan_model::Decimal;

use super::linear::{Domain, Linear, Sense, Signed, Term};

/// Some readers take only short lines, so a sum goes on in the next after so many terms.
const TERMS_IN_A_LINE: usize = 3;
/// And a comment after so many characters.
const LONGEST_COMMENT: usize = 200;

impl fmt::Display for Signed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negative && !self.size.is_zero() {
            "-"
        } else {
            ""
        };
        match self.size.exponent() {
            -24..=6 => write!(f, "{sign}{}", self.size),
            exponent => write!(f, "{sign}{}e{exponent}", self.size.mantissa()),
        }
    }
}

fn comments(out: &mut impl Write, linear: &Linear, mark: char) -> io::Result<()> {
    for comment in &linear.comments {
        for line in Vec::from_iter(comment.chars()).chunks(LONGEST_COMMENT) {
            writeln!(out, "{mark} {}", String::from_iter(line))?;
        }
    }
    Ok(())
}

fn sum(out: &mut impl Write, linear: &Linear, terms: impl Iterator<Item = Term>) -> io::Result<()> {
    for (at, (coefficient, variable)) in terms.enumerate() {
        if at > 0 && at % TERMS_IN_A_LINE == 0 {
            write!(out, "\n  ")?;
        }
        write!(out, " {}", if coefficient.is_negative { '-' } else { '+' })?;
        if coefficient.size != Decimal::ONE {
            write!(out, " {}", Signed::from(coefficient.size))?;
        }
        write!(out, " {}", linear.variables[variable].name)?;
    }
    Ok(())
}

fn binaries(linear: &Linear) -> impl Iterator<Item = &str> {
    (linear
        .variables
        .iter()
        .filter(|it| it.domain == Domain::Binary))
    .map(|it| &*it.name)
}

pub fn lp(out: &mut impl Write, linear: &Linear) -> io::Result<()> {
    comments(out, linear, '\\')?;
    write!(out, "Minimize\n cost:")?;
    // Every binary is listed, so that the sites' variables come first and in order.
    let costs = (linear.variables.iter().zip(0..))
        .filter(|(it, _)| it.domain == Domain::Binary || !it.cost.is_zero());
    sum(out, linear, costs.map(|(it, at)| (it.cost.into(), at)))?;
    writeln!(out, "\nSubject To")?;
    for constraint in &linear.constraints {
        write!(out, " {}:", constraint.name)?;
        sum(out, linear, constraint.terms.iter().copied())?;
        let sense = match constraint.sense {
            Sense::AtMost => "<=",
            Sense::Equal => "=",
            Sense::AtLeast => ">=",
        };
        writeln!(out, " {sense} {}", constraint.limit)?;
    }
    writeln!(out, "Binary")?;
    binaries(linear).try_for_each(|name| writeln!(out, " {name}"))?;
    writeln!(out, "End")
}

pub fn mps(out: &mut impl Write, linear: &Linear) -> io::Result<()> {
    comments(out, linear, '*')?;
    writeln!(out, "NAME replan FREE\nROWS\n N cost")?;
    let mut columns = vec![Vec::new(); linear.variables.len()];
    for constraint in &linear.constraints {
        let sense = match constraint.sense {
            Sense::AtMost => 'L',
            Sense::Equal => 'E',
            Sense::AtLeast => 'G',
        };
        writeln!(out, " {sense} {}", constraint.name)?;
        for (coefficient, variable) in &constraint.terms {
            columns[*variable].push((&constraint.name, coefficient));
        }
    }
    writeln!(out, "COLUMNS")?;
    for (domain, marker) in [(Domain::Binary, "INTORG"), (Domain::Real, "INTEND")] {
        writeln!(out, " marker 'MARKER' '{marker}'")?;
        for (variable, column) in
            (linear.variables.iter().zip(&columns)).filter(|it| it.0.domain == domain)
        {
            writeln!(
                out,
                " {} cost {}",
                variable.name,
                Signed::from(variable.cost)
            )?;
            for (row, coefficient) in column {
                writeln!(out, " {} {row} {coefficient}", variable.name)?;
            }
        }
    }
    writeln!(out, "RHS")?;
    for constraint in linear
        .constraints
        .iter()
        .filter(|it| !it.limit.size.is_zero())
    {
        writeln!(out, " limits {} {}", constraint.name, constraint.limit)?;
    }
    writeln!(out, "BOUNDS")?;
    binaries(linear).try_for_each(|name| writeln!(out, " UP bounds {name} 1"))?;
    writeln!(out, "ENDATA")
}
