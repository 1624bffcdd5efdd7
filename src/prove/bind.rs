//! Gives values to a script's `param`s, `problem` and chosen `iteration`.

use std::sync::Arc;

use super::eval::{Case, Evaluator};
use super::refusal;
use super::session::Session;
use super::workbench::Workbench;
use crate::arith::{ExactMatrix, Rational};
use crate::engine::{Budget, Halt, OutOfReach, Work};
use crate::error::Result;
use crate::language::mistake::{Limit, Mistake, Role, fault};
use crate::language::resolve::{Overrides, Resolver};
use crate::language::syntax::{Script, Span};
use crate::language::uses::ParameterSet;
use crate::model::{Instance, Iteration, Origin, Problem, Rule};
use crate::settings::{Method, Settings};

/// What the caller has chosen besides the problem.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    pub steps: ChosenSteps,
    /// Counted from one.
    pub sequence: Option<Vec<usize>>,
    /// Values for the script's `param`s.
    pub set: Vec<(String, Rational)>,
    pub matrices: Vec<(String, Arc<ExactMatrix>)>,
    /// Nobody has asked for the problem's n, so a `problem` statement may have another.
    pub may_resize: bool,
    /// A `param` needs no value, since its whole range is covered.
    pub ranges_vary: bool,
}

#[derive(Clone, Debug)]
pub enum ChosenSteps {
    Rule(Rule),
    /// The script's iteration of this name.
    Written(String),
}

impl Default for ChosenSteps {
    fn default() -> Self {
        Self::Rule(Rule::default())
    }
}

impl Choices {
    pub fn overrides(&self) -> Overrides {
        Overrides { ranges_vary: self.ranges_vary, ..Overrides::default() }
    }
}

/// Where the script has a `problem`, that takes the place of the one given, which only lends its n.
pub fn bind(script: &Script, problem: &Problem, choices: &Choices, settings: &Settings) -> Result<Instance> {
    let binder = Binder { script, choices, settings: Settings { method: Method::Auto, ..settings.clone() } };
    let instance = match &script.problem {
        Some(statement) => binder.with_written_problem(problem.n(), statement.expr.span, choices.may_resize)?,
        None => binder.with_params(problem)?,
    };
    let iteration = match &choices.steps {
        ChosenSteps::Rule(rule) if rule.is_exact_line_search() && choices.sequence.is_none() => return Ok(instance),
        ChosenSteps::Rule(rule) => {
            let budget = settings.job_budget();
            let made = Iteration::new(rule.clone(), &instance.problem.hessian, choices.sequence.as_deref(), &budget);
            budget.check_no_denial()?;
            made?
        }
        ChosenSteps::Written(name) => binder.written_iteration(&instance, name)?,
    };
    let instance = Instance { iteration, ..instance };
    binder.read_again(&instance)?;
    Ok(instance)
}

/// The problem for a semidefinite matrix, if there is time to prove it that.
pub fn validate(matrix: ExactMatrix, budget: &Budget) -> Result<Problem> {
    let work = Work::Validation(matrix.rows());
    let problem = Problem::semidefinite(matrix, budget);
    match budget.check_no_denial() {
        Err(Halt::OutOfReach(OutOfReach::Time { seconds, limit, .. })) => {
            Err(Halt::from(OutOfReach::Time { work, seconds, limit }).into())
        }
        Err(halt) => Err(halt.into()),
        Ok(()) => problem,
    }
}

struct Binder<'a> {
    script: &'a Script,
    choices: &'a Choices,
    settings: Settings,
}

impl Binder<'_> {
    fn mistake<T>(&self, span: Span, mistake: Mistake) -> Result<T> {
        fault(span, mistake).map_err(|fault| self.script.error(fault))
    }

    fn with_params(&self, problem: &Problem) -> Result<Instance> {
        let mut instance = Instance::of(problem);
        instance.matrices.extend(self.choices.matrices.iter().cloned());
        for param in &self.script.params {
            if instance.parameters.len() == ParameterSet::CAPACITY {
                return self.mistake(param.span, Mistake::PastLimit(Limit::Parameters));
            }
            let set = self.choices.set.iter().find(|(name, _)| *name == param.name).map(|(_, value)| value);
            let parameter = Resolver::new(self.script, &instance, &Overrides::default()).param(param, set);
            instance.parameters.push(parameter.map_err(|fault| self.script.error(fault))?);
        }
        Ok(instance)
    }

    fn with_written_problem(&self, n: usize, span: Span, may_resize: bool) -> Result<Instance> {
        let (mut instance, overrides) = (self.with_params(&Problem::squared_norm(n)?)?, self.choices.overrides());
        let mut resolver = Resolver::new(self.script, &instance, &overrides);
        let node = resolver.problem_statement(span).map_err(|fault| self.script.error(fault))?;
        for place in resolver.pinned().places() {
            instance.parameters[place].sets_size = true;
        }
        if node.shape.0 != n {
            return match may_resize && node.shape.0 >= 2 {
                true => self.with_written_problem(node.shape.0, span, false),
                false => self.mistake(span, Mistake::WrongSize { role: Role::Problem, shape: node.shape, size: n }),
            };
        }
        let session = Session::new(&instance, &self.settings)?;
        let bench = Workbench::exact(&session);
        let value = Evaluator::new(&bench).value(&node, &Case::default()).map_err(|stop| refusal(self.script, stop))?;
        let Some(matrix) = value.exact() else { return self.mistake(span, Mistake::NotRational(Role::Problem)) };
        let problem = validate(matrix.clone(), &bench.meter.budget)
            .or_else(|error| self.mistake(span, Mistake::Refused(error)))?;
        let problem = Problem { origin: Origin::Written(self.script.text(span)), ..problem };
        Ok(Instance { iteration: Iteration::exact_line_search(&problem.hessian), problem, ..instance })
    }

    /// Refuses a problem or steps whose text would mean something else now that the steps are counted.
    fn read_again(&self, instance: &Instance) -> Result<()> {
        let overrides = self.choices.overrides();
        let mut resolver = Resolver::new(self.script, instance, &overrides);
        let mut read =
            self.script.problem.iter().try_for_each(|placed| resolver.problem_statement(placed.expr.span).map(drop));
        if let ChosenSteps::Written(name) = &self.choices.steps {
            read = read.and_then(|()| resolver.written(name, Span::default()).map(drop));
        }
        read.map_err(|fault| self.script.error(fault))
    }

    fn written_iteration(&self, instance: &Instance, name: &str) -> Result<Arc<Iteration>> {
        let overrides = self.choices.overrides();
        let resolved = Resolver::new(self.script, instance, &overrides).written(name, Span::default());
        let iterand = resolved.map_err(|fault| self.script.error(fault))?;
        let written = iterand.written.as_ref().expect("it comes from a statement");
        let session = Session::new(instance, &self.settings)?;
        let bench = Workbench::exact(&session);
        let iteration = Evaluator::new(&bench).iteration(&iterand, written, self.choices.sequence.as_deref());
        match iteration.map_err(|stop| refusal(self.script, stop))? {
            Some(iteration) => Ok(iteration),
            None => self.mistake(written.step.span, Mistake::NotRational(Role::Step)),
        }
    }
}
