//! What a paper gives to the general commands: the problem where the user names none, and bounds on its factors.

use std::sync::Arc;

use super::SweepPoint;
use super::theory::Theory;
use crate::arith::Rational;
use crate::error::Result;
use crate::model::{FamilyNames, Instance, Order, Problem};
use crate::request::Request;
use crate::request::value::Argument;
use crate::search::space::Space;
use crate::settings::Settings;

/// Reads the family's own options from a request.
pub type FamilyReader = fn(&Request) -> Result<Box<dyn ProblemFamily>>;

pub trait ProblemFamily: Send + Sync {
    fn names(&self) -> &'static FamilyNames;

    /// The numbers that its options set, each with the text of its values.
    fn swept(&self) -> Vec<(String, String)>;

    /// The options that give it a vector, each with its length where that is fixed.
    fn vectors(&self) -> Vec<(&'static str, Option<usize>)>;

    /// `vectors` take the place of those that its options give.
    fn problem(&self, point: &SweepPoint, vectors: &[(String, Vec<Rational>)]) -> Result<Problem>;

    /// Where a search draws its members. `None` where its options leave no room for other matrices.
    fn space(&self, point: &SweepPoint) -> Option<Arc<dyn Space>>;

    /// The options that give this problem again, if it is a member.
    fn arguments_of(&self, problem: &Problem) -> Vec<(String, Argument)>;

    /// The paper's bounds on the factors of these orders, for any problem.
    fn theory(&self, instance: &Instance, settings: &Settings, orders: &[Order], certified: bool) -> Result<Theory>;
}
