//! From a job and one of its points to an instance.

use itertools::Itertools;

use super::BadRequest;
use super::job::Job;
use super::sweep::{self, SweepPoint};
use crate::arith::{Rational, integer};
use crate::error::{Error, Result};
use crate::language::resolve::Overrides;
use crate::language::syntax::Script;
use crate::limits;
use crate::model::{Instance, Problem, Rule};
use crate::prove::Coverage;
use crate::prove::bind::{Choices, ChosenSteps, bind};
use crate::request::Request;

/// Sizes that have no problem are passed over up to this one.
const LAST_FIRST_N: usize = 100;

/// A job with its statements read, and its matrix proved semidefinite.
pub struct Prepared<'a> {
    pub job: &'a Job,
    pub script: Script,
    pub points: Vec<SweepPoint>,
    /// Where the problem is the same at every point.
    pub given: Option<Problem>,
    pub(super) iteration: Option<String>,
    /// A `param` needs no value, since its whole range is covered.
    pub ranges_vary: bool,
}

impl Prepared<'_> {
    pub fn is_of_family(&self) -> bool {
        self.job.is_of_family(&self.script)
    }

    /// What `bind` starts from.
    pub fn problem(&self, point: &SweepPoint) -> Result<Problem> {
        match &self.given {
            Some(problem) => Ok(problem.clone()),
            None if self.is_of_family() => self.job.family.problem(point, &[]),
            None => {
                self.job.matrix_set().map_or(Ok(Problem::size_only(point.n)), |set| set.member(point.n, &point.set))
            }
        }
    }

    pub fn overrides(&self) -> Overrides {
        Overrides { ranges_vary: self.ranges_vary, ..Default::default() }
    }

    pub fn choices(&self, point: &SweepPoint) -> Result<Choices> {
        let (request, omega) = (&self.job.request, point.omega.clone().unwrap_or_else(|| integer(1)));
        let steps = match (&self.iteration, &request.matrix) {
            (Some(name), _) => ChosenSteps::Written(name.clone()),
            (_, Some(rows)) if request.kaczmarz => {
                ChosenSteps::Rule(Rule::Rows { omega, rows: rows.matrix()?.clone() })
            }
            _ if request.blocks.is_empty() => ChosenSteps::Rule(Rule::Coordinates { omega }),
            _ => ChosenSteps::Rule(Rule::Blocks { omega, sizes: request.blocks.clone() }),
        };
        Ok(Choices {
            steps,
            sequence: Some(request.sequence.clone()).filter(|sequence| !sequence.is_empty()),
            set: point.set.clone(),
            matrices: self.job.loaded()?,
            may_resize: request.n.is_none(),
            ranges_vary: self.ranges_vary,
        })
    }

    pub fn instance(&self, point: &SweepPoint) -> Result<Instance> {
        let bound = bind(&self.script, &self.problem(point)?, &self.choices(point)?, &self.job.settings);
        // In a sweep, the message must say where.
        let place = point.parameters().iter().map(|(name, value)| format!(", {name} = {value}")).join("");
        bound
            .map_err(|error| if self.points.len() > 1 { error.at(format!("at n = {}{place}", point.n)) } else { error })
    }

    /// The instance of the kth point at some size, with more parameters set.
    pub fn moved(&self, k: usize, n: usize, values: &[(String, Vec<Rational>)]) -> Result<Instance> {
        let mut point = self.points[k].clone();
        if self.job.coverage().every_n {
            let mut points = Vec::new();
            self.job.add_points(n, &mut points)?;
            point =
                points.get(k).filter(|_| points.len() == self.points.len()).ok_or(BadRequest::SweepFollowsN)?.clone();
        }
        let (numbers, vectors): (Vec<_>, Vec<_>) = values.iter().cloned().partition(|(_, value)| value.len() == 1);
        point.set.extend(numbers.into_iter().map(|(name, mut value)| (name, value.remove(0))));
        let problem =
            if self.is_of_family() { self.job.family.problem(&point, &vectors) } else { self.problem(&point) };
        let mut instance = bind(&self.script, &problem?, &self.choices(&point)?, &self.job.settings)?;
        if self.job.coverage().every_n {
            self.add_formulas(k, &mut instance)?;
        }
        Ok(instance)
    }

    /// Says what the values that the kth point sets are at other n.
    fn add_formulas(&self, k: usize, instance: &mut Instance) -> Result<()> {
        let swept = self.job.swept();
        let combinations = sweep::combinations(&swept, instance.n(), limits::POINTS)?;
        let combination = combinations.into_iter().nth(k).ok_or(BadRequest::SweepFollowsN)?;
        for (name, formula) in swept.into_iter().zip(combination).map(|(option, at)| (option.parameter, at.formula)) {
            match instance.parameters.iter_mut().find(|parameter| Some(&parameter.name) == name.as_ref()) {
                Some(parameter) => parameter.formula = formula,
                None if name.is_none() => instance.relaxation = Some(formula),
                None => {}
            }
        }
        Ok(())
    }

    /// The instance at a point that a claim names, whatever problem the caller chose.
    pub fn elsewhere(&self, point: &SweepPoint) -> Result<Instance> {
        let request = Request { load: self.job.request.load.clone(), ..Request::default() };
        let job = &self.job.beside(request, self.job.settings.clone())?;
        let plain =
            Prepared { job, script: self.script.clone(), points: Vec::new(), given: None, iteration: None, ..*self };
        plain.instance(point)
    }

    /// Every instance, so that a bad one is refused before any work is done.
    pub fn instances(&self) -> Result<Vec<(SweepPoint, Instance)>> {
        let first = |(k, point): (usize, &SweepPoint)| Ok((point.clone(), self.first_instance(k, point)?));
        self.points.iter().enumerate().map(first).collect()
    }

    /// For every n, that of the least size at which the point gives a problem. A region leaves no size out.
    fn first_instance(&self, k: usize, point: &SweepPoint) -> Result<Instance> {
        let Coverage { every_n, region } = self.job.coverage();
        match self.instance(point) {
            Err(error) if error.is_no_problem() && every_n && !region => {
                let mut larger = (point.n + 1..=LAST_FIRST_N).map(|n| self.moved(k, n, &[]));
                larger.find(|found| !found.as_ref().is_err_and(Error::is_no_problem)).unwrap_or(Err(error))
            }
            found => found,
        }
    }
}
