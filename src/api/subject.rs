//! What a request is about: the problems and the steps, at each size and value that was asked for.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::BadRequest;
use super::prepared::Prepared;
use super::sweep::{self, Point};
use crate::arith::{ExactMatrix, Rational};
use crate::error::{Result, excerpt};
use crate::language::builtins::RESERVED;
use crate::language::syntax::{Script, Text};
use crate::limits;
use crate::model::{Instance, Problem};
use crate::papers::wright_lee::family::{self};
use crate::prove::Coverage;
use crate::prove::bind::validate;
use crate::settings::Settings;

pub const DEFAULT_N: usize = 6;

/// Values are text, as `sweep` reads them.
#[derive(Clone, Debug, Default)]
pub struct Subject {
    /// For every n, the least one.
    pub sizes: Option<Vec<usize>>,
    pub coverage: Coverage,
    /// Set where only a part of the work is to be done.
    pub shard: Option<Shard>,
    /// δ, ε and the `param`s.
    pub set: Vec<(String, String)>,
    pub d: Option<Diagonal>,
    pub u: Option<Vec<Rational>>,
    /// With its name for messages.
    pub matrix: Option<(String, Arc<ExactMatrix>)>,
    /// The problem of that matrix, once it is proved semidefinite.
    pub validated: OnceLock<Problem>,
    /// What follows the word in a `problem` statement.
    pub written: Option<String>,
    pub omega: Option<String>,
    pub steps: StepKind,
    pub sequence: Option<Vec<usize>>,
    pub loaded: Vec<(String, Arc<ExactMatrix>)>,
}

/// Every `count`th point of a sweep, or trial of a search, from the one with this number. Both count from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

#[derive(Clone, Debug)]
pub enum Diagonal {
    EvenlySpaced,
    Random(u64),
    Listed(Vec<Rational>),
}

#[derive(Clone, Debug, Default)]
pub enum StepKind {
    #[default]
    Coordinates,
    Blocks(Vec<usize>),
    /// The rows of the matrix.
    Kaczmarz,
    /// The one iteration that a text defines.
    Written(Text),
}

impl Subject {
    /// Whether the kth point or trial, from zero, is to be done.
    pub fn takes(&self, k: usize) -> bool {
        self.shard.is_none_or(|shard| k % shard.count == shard.number - 1)
    }

    /// Those of all points' items that are to be done.
    pub fn taken<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().enumerate().filter(|(k, _)| self.takes(*k)).map(|(_, item)| item)
    }

    /// Whether it may have more than one point.
    pub fn is_sweep(&self) -> bool {
        let mut texts = self.set.iter().map(|(_, text)| text).chain(&self.omega);
        self.sizes.as_ref().is_some_and(|sizes| sizes.len() > 1) || texts.any(|text| text.contains([',', ':']))
    }

    /// The statements that define the problem and the steps; and the iteration's name.
    fn prelude(&self) -> Result<(Script, Option<String>)> {
        let mut script = Script::default();
        script.family = Some(&family::NAMES);
        if let Some(written) = &self.written {
            script = script.with_claims(&Text { name: "--problem".into(), content: format!("problem {written}") })?;
        }
        let StepKind::Written(text) = &self.steps else { return Ok((script, None)) };
        let script = script.with_claims(text)?;
        match script.iterations.as_slice() {
            [only] => Ok((script.clone(), Some(only.name.clone()))),
            [] => Err(BadRequest::NoIteration(text.name.clone()).into()),
            all => Err(BadRequest::IterationCount(text.name.clone(), all.len()).into()),
        }
    }

    /// `claims` may add statements. `start_length` is that of a vector, which gives n as any list does.
    pub fn prepare<'a>(
        &'a self,
        claims: Option<&Text>,
        start_length: Option<usize>,
        settings: &'a Settings,
    ) -> Result<Prepared<'a>> {
        self.prepare_with(claims, &Ok, start_length, settings)
    }

    /// The same, where `read_more` adds the last statements.
    pub fn prepare_with<'a>(
        &'a self,
        claims: Option<&Text>,
        read_more: &dyn Fn(Script) -> Result<Script>,
        start_length: Option<usize>,
        settings: &'a Settings,
    ) -> Result<Prepared<'a>> {
        let (mut script, iteration) = self.prelude()?;
        let is_read = |text: &Text| matches!(&self.steps, StepKind::Written(own) if own.content == text.content);
        if !claims.is_some_and(is_read) {
            script.claims.clear();
            script = claims.into_iter().try_fold(script, Script::with_claims)?;
        }
        let script = read_more(script)?;
        self.require_names(&script)?;
        self.require_any_size()?;
        let given = self.given_problem(settings)?;
        let mut points = Vec::new();
        for n in self.sizes(given.as_ref(), start_length)? {
            self.add_points(n, &mut points)?;
        }
        Ok(Prepared { subject: self, script, points, given, iteration, settings, ranges_vary: self.coverage.region })
    }

    /// The one instance of a command that takes no sweep.
    pub fn instance(&self, start_length: Option<usize>, settings: &Settings) -> Result<(Instance, Point)> {
        let prepared = self.prepare(None, start_length, settings)?;
        let ([point], false) = (prepared.points.as_slice(), self.coverage.is_wide()) else {
            return Err(BadRequest::OneInstanceOnly.into());
        };
        let instance = prepared.instance(point)?;
        match start_length.filter(|&length| length != instance.iteration.size()) {
            Some(length) => Err(BadRequest::StartLength { length, n: instance.iteration.size() }.into()),
            None => Ok((instance, point.clone())),
        }
    }

    /// Whether the problem is one of the paper's families.
    pub(super) fn is_of_family(&self, script: &Script) -> bool {
        self.matrix.is_none() && script.problem.is_none()
    }

    /// Refuses to set a name that is no parameter.
    pub fn require_settable(&self, name: &str, script: &Script) -> Result<(), BadRequest> {
        let of_family = ["delta", "eps"].into_iter().filter(|_| self.is_of_family(script));
        let known =
            of_family.chain(script.params.iter().map(|param| param.name.as_str())).map(String::from).collect_vec();
        if known.iter().any(|known| known == name) {
            Ok(())
        } else {
            Err(BadRequest::UnknownParam(excerpt(name), known))
        }
    }

    fn require_names(&self, script: &Script) -> Result<(), BadRequest> {
        let others = [("matrix", self.matrix.is_some()), ("d", self.d.is_some()), ("u", self.u.is_some())];
        if let Some((option, _)) = others.into_iter().find(|(_, is_given)| *is_given && script.problem.is_some()) {
            return Err(BadRequest::TwoProblems(option));
        }
        let names = self.set.iter().map(|(name, _)| name).chain(self.loaded.iter().map(|(name, _)| name));
        if let Some(name) = names.duplicates().next() {
            return Err(BadRequest::SetTwice(excerpt(name)));
        }
        self.set.iter().try_for_each(|(name, _)| self.require_settable(name, script))?;
        for (name, _) in &self.loaded {
            let is_of_family = self.is_of_family(script) && family::NAMES.all.contains(&name.as_str());
            if !name.starts_with(char::is_alphabetic) || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
                return Err(BadRequest::BadName(excerpt(name)));
            }
            if RESERVED.contains(&name.as_str()) || script.defines(name) || is_of_family {
                return Err(BadRequest::TakenName(excerpt(name)));
            }
        }
        Ok(())
    }

    /// Every n leaves no room for an option that fixes one.
    fn require_any_size(&self) -> Result<(), BadRequest> {
        let sized = [
            ("matrix", self.matrix.is_some()),
            ("u", self.u.is_some()),
            ("d", matches!(self.d, Some(Diagonal::Listed(_)))),
            ("blocks", matches!(self.steps, StepKind::Blocks(_))),
            ("sequence", self.sequence.is_some()),
        ];
        sized
            .into_iter()
            .find(|(_, is_given)| *is_given && self.coverage.every_n)
            .map_or(Ok(()), |(option, _)| Err(BadRequest::FixesSize(option)))
    }

    fn given_problem(&self, settings: &Settings) -> Result<Option<Problem>> {
        let is_kaczmarz = matches!(self.steps, StepKind::Kaczmarz);
        let Some((name, matrix)) = &self.matrix else {
            return if is_kaczmarz { Err(BadRequest::KaczmarzWithoutRows.into()) } else { Ok(None) };
        };
        if let Some(problem) = self.validated.get() {
            return Ok(Some(problem.clone()));
        }
        let problem = match is_kaczmarz {
            true => Problem::squared_norm(matrix.shape().1).map_err(Into::into),
            false => validate(matrix.as_ref().clone(), &settings.job_budget()),
        };
        let problem = problem.map_err(|error| error.at(name))?;
        Ok(Some(self.validated.get_or_init(|| problem).clone()))
    }

    fn sizes(&self, given: Option<&Problem>, start_length: Option<usize>) -> Result<Vec<usize>, BadRequest> {
        if let Some(n) = given.map(Problem::n) {
            return if self.sizes.as_ref().is_some_and(|sizes| *sizes != [n]) {
                Err(BadRequest::SizeDisagrees { n })
            } else {
                Ok(vec![n])
            };
        }
        let d = if let Some(Diagonal::Listed(d)) = &self.d { Some(d.len()) } else { None };
        let blocks = if let StepKind::Blocks(sizes) = &self.steps {
            sizes.iter().try_fold(0usize, |sum, &size| sum.checked_add(size))
        } else {
            None
        };
        let lengths = [
            ("d", d),
            ("u", self.u.as_ref().map(Vec::len)),
            ("x0", start_length),
            ("blocks", blocks.filter(|&sum| sum >= 2)),
        ];
        match (&self.sizes, lengths.into_iter().find_map(|(option, length)| Some((option, length?)))) {
            (Some(sizes), _) => Ok(sizes.clone()),
            (None, Some((option, ..2))) => Err(BadRequest::ShortList(option)),
            (None, implied) => Ok(vec![implied.map_or(DEFAULT_N, |(_, length)| length)]),
        }
    }

    /// The texts of the values that are set, each with its parameter's name. That of ω has none.
    pub(super) fn swept(&self) -> impl DoubleEndedIterator<Item = (Option<&String>, &String)> {
        self.set.iter().map(|(name, text)| (Some(name), text)).chain(self.omega.iter().map(|text| (None, text)))
    }

    /// Every combination of the values at one size.
    pub(super) fn add_points(&self, n: usize, points: &mut Vec<Point>) -> Result<()> {
        let mut combinations = vec![Point { n, set: Vec::new(), omega: None }];
        for (name, text) in self.swept() {
            let values = sweep::values(text, n).map_err(|error| error.at(name.map_or("omega", String::as_str)))?;
            if points.len() + combinations.len() * values.len() > limits::POINTS {
                return Err(BadRequest::TooManyPoints.into());
            }
            let with = |(mut point, value): (Point, Rational)| {
                match name {
                    Some(name) => point.set.push((name.clone(), value)),
                    None => point.omega = Some(value),
                }
                point
            };
            combinations = combinations.into_iter().cartesian_product(values).map(with).collect();
        }
        points.append(&mut combinations);
        Ok(())
    }
}
