//! Traceback without keeping old tables: each entry points into one arena of shared replica sets.

use super::meter::{Halt, bytes_of};

/// A set of replicas: none, one, or the union of two sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Trace(u32);

impl Trace {
    pub const EMPTY: Self = Self(u32::MAX);

    pub fn of(replica: u32) -> Self {
        Self(replica)
    }
}

pub(super) struct Traces {
    /// Traces below this are single replicas; the rest index `unions`.
    replica_count: u32,
    unions: Vec<[Trace; 2]>,
}

impl Traces {
    pub fn new(replica_count: usize) -> Self {
        Self {
            replica_count: replica_count as u32,
            unions: Vec::new(),
        }
    }

    #[inline]
    pub fn union(&mut self, parts: [Trace; 2]) -> Result<Trace, Halt> {
        if let [Trace::EMPTY, only] | [only, Trace::EMPTY] = parts {
            return Ok(only);
        }
        let union = Trace(self.replica_count + self.unions.len() as u32);
        self.unions.push(parts);
        match union {
            Trace::EMPTY => Err(Halt::TooLarge),
            _ => Ok(union),
        }
    }

    pub fn replicas(&self, trace: Trace) -> Vec<u32> {
        let (mut replicas, mut pending) = (Vec::new(), vec![trace]);
        while let Some(trace) = pending.pop() {
            match trace.0.checked_sub(self.replica_count) {
                _ if trace == Trace::EMPTY => {}
                Some(union) => pending.extend(self.unions[union as usize]),
                None => replicas.push(trace.0),
            }
        }
        replicas
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.unions)
    }
}
