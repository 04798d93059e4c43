//! What a file says of its network as a whole. The exports write these keys, so that they read back
//! as the same problem.

use replan_model::PointDistance;

use super::{Draft, Shape};
use crate::{Error, crs, policy};

impl Draft<'_> {
    /// Takes the `value` of a `key` of the whole network, which stands at `at`, or passes over it.
    pub fn setting(&mut self, key: &str, value: &str, at: usize) -> Result<(), Error> {
        use PointDistance::{Down, Nearest, TsplibAtt, TsplibGeo, Unrounded, Up};
        let mut roundings = [Unrounded, Down, Nearest, Up, TsplibAtt, TsplibGeo].into_iter();
        match (
            key,
            roundings.find(|it| key == "point_distance" && format!("{it:?}") == value),
        ) {
            ("crs", _) => self.coordinates = crs::system(value),
            (policy::KEY, _) => self.write_policy = Some(policy::parse(self.text, value, at)?),
            ("routing", _) if value == "none" => self.shape = Shape::Pairs,
            (_, Some(rounding)) => (self.shape, self.rounding) = (Shape::Points, rounding),
            ("latency_attribute", _) => self.latency = Some(value.to_owned()),
            ("candidate_attribute", _) => self.candidate_marks = Some(value.to_owned()),
            ("request_size_attribute", _) => self.request_size = Some(value.to_owned()),
            _ if value.is_empty() => {}
            _ => self.pass_over("key", key),
        }
        Ok(())
    }
}
