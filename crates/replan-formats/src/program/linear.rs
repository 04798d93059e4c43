//! Variables and linear constraints, with exact coefficients.

use replan_model::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Binary,
    /// Any number from 0 up.
    Real,
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub domain: Domain,
    pub cost: Decimal,
}

/// A decimal with a sign.
#[derive(Clone, Copy, Debug)]
pub struct Signed {
    pub size: Decimal,
    pub is_negative: bool,
}

impl Signed {
    pub fn negated(self) -> Self {
        let is_negative = !self.is_negative;
        Self {
            is_negative,
            ..self
        }
    }
}

impl From<Decimal> for Signed {
    fn from(size: Decimal) -> Self {
        let is_negative = false;
        Self { size, is_negative }
    }
}

impl From<i64> for Signed {
    fn from(value: i64) -> Self {
        Self {
            size: value.unsigned_abs().into(),
            is_negative: value < 0,
        }
    }
}

/// A coefficient, and the position of its variable.
pub type Term = (Signed, usize);

#[derive(Clone, Copy, Debug)]
pub enum Sense {
    AtMost,
    Equal,
    AtLeast,
}

#[derive(Debug)]
pub struct Constraint {
    pub name: String,
    /// No variable comes twice, and there is at least one.
    pub terms: Vec<Term>,
    pub sense: Sense,
    pub limit: Signed,
}

/// The sum of the costs is to be least.
#[derive(Debug, Default)]
pub struct Linear {
    /// Lines without control characters.
    pub comments: Vec<String>,
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
}

/// Each of `variables` times `weight`.
pub fn each(weight: i64, variables: impl IntoIterator<Item = usize>) -> impl Iterator<Item = Term> {
    variables
        .into_iter()
        .map(move |variable| (weight.into(), variable))
}

impl Linear {
    /// Adds a variable, and returns its position.
    pub fn variable(&mut self, name: String, domain: Domain, cost: Decimal) -> usize {
        self.variables.push(Variable { name, domain, cost });
        self.variables.len() - 1
    }

    /// Adds a constraint. There must be a variable already.
    pub fn require(
        &mut self,
        name: impl Into<String>,
        terms: impl IntoIterator<Item = Term>,
        sense: Sense,
        limit: impl Into<Signed>,
    ) {
        let mut terms = Vec::from_iter(terms.into_iter().filter(|term| !term.0.size.is_zero()));
        // An empty sum can still be broken, but the formats cannot write one.
        if terms.is_empty() {
            terms.push((Decimal::ZERO.into(), 0));
        }
        let (name, limit) = (name.into(), limit.into());
        self.constraints.push(Constraint {
            name,
            terms,
            sense,
            limit,
        });
    }

    /// Adds that `part` is at most `whole`.
    pub fn within(&mut self, name: String, part: usize, whole: usize) {
        self.require(
            name,
            each(1, [part]).chain(each(-1, [whole])),
            Sense::AtMost,
            0,
        );
    }
}
