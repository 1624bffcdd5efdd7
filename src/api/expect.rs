//! The matrix Ā^(t), and the expected objective.

use nalgebra::{DMatrix, DVector};

use super::library::require_epochs;
use super::subject::Subject;
use super::{BadRequest, Point};
use crate::arith::rational::to_float;
use crate::arith::{ExactMatrix, Rational, integer};
use crate::engine::Engine;
use crate::error::Result;
use crate::model::{Instance, Order};
use crate::settings::{Method, Settings};

pub struct Request {
    pub subject: Subject,
    pub order: Order,
    pub epochs: usize,
    pub of: Of,
    pub start: Option<Vec<Rational>>,
    pub in_floats: bool,
}

/// Ā^(0).
pub enum Of {
    Objective,
    Identity,
    Symmetric(ExactMatrix),
}

pub enum Entries {
    Exact(ExactMatrix),
    Floats(DMatrix<f64>),
}

pub struct Expectation {
    pub instance: Instance,
    pub point: Point,
    pub order: Order,
    pub method: Method,
    pub epochs: usize,
    /// Whether Ā^(0) is the objective, so that the quadratic form is E f.
    pub is_of_objective: bool,
    pub entries: Entries,
    /// ½ x⁰ᵀ Ā^(t) x⁰ at the start that was given: as a float, and exactly where the matrix is exact.
    pub at_start: Option<(f64, Option<Rational>)>,
}

impl Request {
    pub fn run(&self, settings: &Settings) -> Result<Expectation> {
        let (instance, point) = self.subject.instance(self.start.as_ref().map(Vec::len), settings)?;
        let (n, order, epochs) = (instance.iteration.size(), self.order, require_epochs(self.epochs)?);
        let of = match &self.of {
            Of::Objective => None,
            Of::Identity => Some(&ExactMatrix::identity(n)),
            Of::Symmetric(matrix) if matrix.rows() == n => Some(matrix),
            Of::Symmetric(matrix) => return Err(BadRequest::StartSize { size: matrix.rows(), n }.into()),
        };
        let (engine, budget) = (Engine::new(&instance.iteration, settings.method)?, settings.job_budget());
        settings.progress.stage("the expectation");
        let entries = match self.in_floats {
            true => Entries::Floats(engine.expect_float(order, of, epochs, &budget)?),
            false => Entries::Exact(engine.expect_exact(order, of, epochs, &budget)?),
        };
        let at_start = self.start.as_ref().map(|start| half_form(&entries, start));
        if at_start.as_ref().is_some_and(|(value, exact)| exact.is_none() && !value.is_finite()) {
            return Err(BadRequest::StartBeyondFloats.into());
        }
        Ok(Expectation {
            instance,
            point,
            order,
            method: engine.method(),
            epochs,
            is_of_objective: of.is_none(),
            entries,
            at_start,
        })
    }
}

fn half_form(entries: &Entries, start: &[Rational]) -> (f64, Option<Rational>) {
    match entries {
        Entries::Exact(matrix) => {
            let value = matrix.form(&ExactMatrix::column(start)) / integer(2);
            (to_float(&value), Some(value))
        }
        Entries::Floats(matrix) => {
            let x = DVector::from_iterator(start.len(), start.iter().map(to_float));
            (0.5 * x.dot(&(matrix * &x)), None)
        }
    }
}
