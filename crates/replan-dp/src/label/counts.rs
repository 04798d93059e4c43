//! The limits on the replica count, in terms of the replicas that are not certain.
//!
//! Entries keep no more of the count than the limits need. With no upper limit, all counts from the
//! lower limit up have the same completions and share one value; with neither, that value is zero.

use replan_model::Halt;

use super::program::Program;

#[derive(Clone, Copy, Debug)]
pub(super) struct Counts {
    pub min: u32,
    /// `u32::MAX` if no set can pass it.
    pub max: u32,
    /// How many replicas are not certain.
    pub undecided: u32,
}

impl Counts {
    pub fn new(program: &Program) -> Result<Self, Halt> {
        let (instance, possible) = (program.instance, program.replicas.len());
        let certain = program.replicas.iter().filter(|it| it.certain).count();
        if instance.min > possible || instance.max < certain {
            return Err(Halt::Infeasible);
        }
        Ok(Self {
            // Every site has a label, so there is always one replica.
            min: match instance.min {
                1 => 0,
                min => min.saturating_sub(certain) as u32,
            },
            max: match instance.max < possible {
                true => (instance.max - certain) as u32,
                false => u32::MAX,
            },
            undecided: (possible - certain) as u32,
        })
    }

    #[inline]
    pub fn add(&self, a: u32, b: u32) -> u32 {
        match self.max {
            u32::MAX => (a + b).min(self.min),
            _ => a + b,
        }
    }

    pub fn are_limited(&self) -> bool {
        self.min > 0 || self.max < u32::MAX
    }
}
