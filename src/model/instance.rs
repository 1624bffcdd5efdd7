//! Everything that the names in a claim stand for.

use std::sync::Arc;

use super::parameter::Formula;
use super::{Iteration, Parameter, Problem};
use crate::arith::ExactMatrix;

#[derive(Clone, Debug)]
pub struct Instance {
    pub problem: Problem,
    pub iteration: Arc<Iteration>,
    /// Those of the problem's family, and then those that the claims declare.
    pub parameters: Vec<Parameter>,
    pub matrices: Vec<(String, Arc<ExactMatrix>)>,
    /// What the steps' ω is at other n, where that is asked.
    pub relaxation: Option<Formula>,
}

impl Instance {
    /// The exact line search on a problem, and no other name.
    pub fn of(problem: &Problem) -> Self {
        Self {
            problem: problem.clone(),
            iteration: Iteration::exact_line_search(&problem.hessian),
            parameters: problem.family().map(|member| member.parameters.clone()).unwrap_or_default(),
            matrices: problem.family().map(|member| member.matrices.clone()).unwrap_or_default(),
            relaxation: None,
        }
    }

    pub fn n(&self) -> usize {
        self.problem.n()
    }

    /// Those that the claims declare.
    pub fn own_parameters(&self) -> &[Parameter] {
        &self.parameters[self.problem.family().map_or(0, |member| member.parameters.len())..]
    }
}
