//! From a subject and one of its points to an instance.

use itertools::Itertools;

use super::BadRequest;
use super::sweep::{self, Point};
use crate::arith::{Rational, integer};
use crate::error::{Error, Result};
use crate::language::syntax::Script;
use crate::model::parameter::{evenly_spaced, random_spanning};
use crate::model::{Instance, Problem, Rule};
use crate::papers::wright_lee::family::Family;
use crate::prove::Coverage;
use crate::prove::bind::{Choices, ChosenSteps, bind};
use crate::settings::Settings;

use super::subject::{Diagonal, StepKind, Subject};
use crate::language::resolve::Overrides;

/// A random d has multiples of one over this.
const RANDOM_D_STEPS: u32 = 1000;
/// Sizes that have no problem are passed over up to this one.
const LAST_FIRST_N: usize = 100;

/// A subject with its statements read, and its matrix proved semidefinite.
pub struct Prepared<'a> {
    pub subject: &'a Subject,
    pub script: Script,
    pub points: Vec<Point>,
    /// Where the problem is the same at every point.
    pub given: Option<Problem>,
    pub(super) iteration: Option<String>,
    pub(super) settings: &'a Settings,
    /// A `param` needs no value, since its whole range is covered.
    pub ranges_vary: bool,
}

impl Prepared<'_> {
    pub fn is_of_family(&self) -> bool {
        self.subject.is_of_family(&self.script)
    }

    /// The paper's family with just the parameters that were set.
    pub fn family(&self, point: &Point) -> Family {
        let d = self.subject.d.as_ref().map(|d| match d {
            Diagonal::EvenlySpaced => evenly_spaced(point.n),
            Diagonal::Random(seed) => random_spanning(point.n, RANDOM_D_STEPS, *seed),
            Diagonal::Listed(d) => d.clone(),
        });
        let (delta, eps) = (point.value_of("delta").cloned(), point.value_of("eps").cloned());
        Family { n: point.n, delta, eps, d, u: self.subject.u.clone() }
    }

    /// What `bind` starts from.
    pub fn problem(&self, point: &Point) -> Result<Problem> {
        match &self.given {
            Some(problem) => Ok(problem.clone()),
            None if self.is_of_family() => self.family(point).build(),
            None => Ok(Problem::size_only(point.n)),
        }
    }

    pub fn overrides(&self) -> Overrides {
        Overrides { ranges_vary: self.ranges_vary, ..Default::default() }
    }

    pub fn choices(&self, point: &Point) -> Choices {
        let (subject, omega) = (self.subject, point.omega.clone().unwrap_or_else(|| integer(1)));
        let steps = match (&subject.steps, &subject.matrix, &self.iteration) {
            (_, _, Some(name)) => ChosenSteps::Written(name.clone()),
            (StepKind::Blocks(sizes), ..) => ChosenSteps::Rule(Rule::Blocks { omega, sizes: sizes.clone() }),
            (StepKind::Kaczmarz, Some((_, rows)), _) => ChosenSteps::Rule(Rule::Rows { omega, rows: rows.clone() }),
            _ => ChosenSteps::Rule(Rule::Coordinates { omega }),
        };
        Choices {
            steps,
            sequence: subject.sequence.clone(),
            set: point.set.clone(),
            matrices: subject.loaded.clone(),
            may_resize: subject.sizes.is_none(),
            ranges_vary: self.ranges_vary,
        }
    }

    pub fn instance(&self, point: &Point) -> Result<Instance> {
        let bound = bind(&self.script, &self.problem(point)?, &self.choices(point), self.settings);
        // In a sweep, the message must say where.
        let place = point.parameters().iter().map(|(name, value)| format!(", {name} = {value}")).join("");
        bound
            .map_err(|error| if self.points.len() > 1 { error.at(format!("at n = {}{place}", point.n)) } else { error })
    }

    /// The instance of the kth point at some size, with more parameters set.
    pub fn moved(&self, k: usize, n: usize, values: &[(String, Vec<Rational>)]) -> Result<Instance> {
        let mut point = self.points[k].clone();
        if self.subject.coverage.every_n {
            let mut points = Vec::new();
            self.subject.add_points(n, &mut points)?;
            point =
                points.get(k).filter(|_| points.len() == self.points.len()).ok_or(BadRequest::SweepFollowsN)?.clone();
        }
        let mut family = self.family(&point);
        for (name, value) in values {
            match value.as_slice() {
                [number] => point.set.push((name.clone(), number.clone())),
                vector => family.d = Some(vector.into()),
            }
        }
        let family = Family { d: family.d, ..self.family(&point) };
        let problem = if self.is_of_family() { family.build() } else { self.problem(&point) };
        let mut instance =
            problem.and_then(|problem| bind(&self.script, &problem, &self.choices(&point), self.settings))?;
        if self.subject.coverage.every_n {
            self.add_formulas(k, &mut instance)?;
        }
        Ok(instance)
    }

    /// Says what the values that the kth point sets are at other n.
    fn add_formulas(&self, mut k: usize, instance: &mut Instance) -> Result<()> {
        // From point to point, the last option changes fastest.
        for (name, text) in self.subject.swept().rev() {
            let mut formulas = sweep::formulas(text, instance.n())?;
            let count = formulas.len();
            let formula = formulas.swap_remove(k % count);
            k /= count;
            match instance.parameters.iter_mut().find(|parameter| Some(&parameter.name) == name) {
                Some(parameter) => parameter.formula = formula,
                None if name.is_none() => instance.relaxation = Some(formula),
                None => {}
            }
        }
        Ok(())
    }

    /// The instance at a point that a claim names, whatever problem the caller chose.
    pub fn elsewhere(&self, point: &Point) -> Result<Instance> {
        let subject = Subject { loaded: self.subject.loaded.clone(), ..Subject::default() };
        let plain = Prepared {
            subject: &subject,
            script: self.script.clone(),
            points: Vec::new(),
            given: None,
            iteration: None,
            ..*self
        };
        plain.instance(point)
    }

    /// Every instance, so that a bad one is refused before any work is done.
    pub fn instances(&self) -> Result<Vec<(Point, Instance)>> {
        let first = |(k, point): (usize, &Point)| Ok((point.clone(), self.first_instance(k, point)?));
        self.points.iter().enumerate().map(first).collect()
    }

    /// For every n, that of the least size at which the point gives a problem. A region leaves no size out.
    fn first_instance(&self, k: usize, point: &Point) -> Result<Instance> {
        let Coverage { every_n, region } = self.subject.coverage;
        match self.instance(point) {
            Err(error) if error.is_no_problem() && every_n && !region => {
                let mut larger = (point.n + 1..=LAST_FIRST_N).map(|n| self.moved(k, n, &[]));
                larger.find(|found| !found.as_ref().is_err_and(Error::is_no_problem)).unwrap_or(Err(error))
            }
            found => found,
        }
    }
}
