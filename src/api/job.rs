//! A request whose files have been read, with all that its work needs.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::family::{FamilyReader, ProblemFamily};
use super::messages::Messages;
use super::prepared::Prepared;
use super::sweep::{self, Swept};
use super::values::names_in;
use super::{BadRequest, SweepPoint};
use crate::arith::ExactMatrix;
use crate::error::{Result, excerpt};
use crate::language::builtins::RESERVED;
use crate::language::syntax::{Script, Text};
use crate::limits;
use crate::model::{Instance, MatrixSet, Problem};
use crate::prove::Coverage;
use crate::prove::bind::validate;
use crate::prove::instance::Options;
use crate::request::table::flag;
use crate::request::{Dimensions, Epochs, Request, SearchFamily, TextInput};
use crate::settings::{AtPoint, Settings};

pub const DEFAULT_N: usize = 6;
const DEFAULT_N_OF_EVERY_MATRIX: usize = 3;

pub struct Job {
    pub request: Request,
    pub settings: Settings,
    pub family: Box<dyn ProblemFamily>,
    pub messages: Messages,
    /// The files that were read, which no result may replace.
    pub inputs: Vec<PathBuf>,
    read_family: FamilyReader,
    /// The problem of the request's matrix, once that is proved semidefinite.
    validated: OnceLock<Problem>,
}

pub fn text_of(input: &TextInput) -> Text {
    Text { name: input.name.clone(), content: input.content.clone().unwrap_or_default() }
}

impl Job {
    pub fn new(request: Request, settings: Settings, read_family: FamilyReader) -> Result<Self> {
        settings.validate()?;
        let (family, messages) = (read_family(&request)?, Messages::new(&settings.progress));
        Ok(Self { request, settings, family, messages, inputs: Vec::new(), read_family, validated: OnceLock::new() })
    }

    /// Other work with the same family.
    pub fn beside(&self, request: Request, settings: Settings) -> Result<Self> {
        Self::new(request, settings, self.read_family)
    }

    pub fn coverage(&self) -> Coverage {
        Coverage { every_n: matches!(self.request.n, Some(Dimensions::From(_))), region: self.request.region }
    }

    /// The matrices that a region is to cover, in place of the paper's.
    pub fn matrix_set(&self) -> Option<MatrixSet> {
        match self.request.family.filter(|_| self.request.region)? {
            SearchFamily::Correlation => Some(MatrixSet::Correlation),
            SearchFamily::Random => Some(MatrixSet::Definite),
            SearchFamily::Auto | SearchFamily::Paper => None,
        }
    }

    pub fn options(&self) -> Options {
        Options { evidence: self.request.certificate.is_some(), ..Options::default() }
    }

    pub fn seed(&self) -> u64 {
        self.request.seed.unwrap_or(0)
    }

    /// For a command that goes through its epochs.
    pub fn epochs_or(&self, default: usize) -> Result<usize, BadRequest> {
        match self.request.epochs {
            Some(Epochs::All) => Err(BadRequest::EndlessEpochs),
            Some(Epochs::UpTo(count)) => Ok(count),
            None => Ok(default),
        }
    }

    /// Whether the kth point or trial, from zero, is to be done.
    pub fn takes(&self, k: usize) -> bool {
        self.request.shard.is_none_or(|shard| k % shard.count == shard.number - 1)
    }

    /// Those of all points' items that are to be done.
    pub fn taken<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().enumerate().filter(|(k, _)| self.takes(*k)).map(|(_, item)| item)
    }

    /// The options that set a number.
    pub(super) fn swept(&self) -> Vec<Swept> {
        let set = self.family.swept().into_iter().chain(self.request.set.clone());
        let omega = self.request.omega.clone().map(|text| Swept { parameter: None, text });
        set.map(|(name, text)| Swept { parameter: Some(name), text }).chain(omega).collect()
    }

    /// Whether it may have more than one point.
    pub fn is_sweep(&self) -> bool {
        matches!(&self.request.n, Some(Dimensions::Listed(sizes)) if sizes.len() > 1)
            || self.swept().iter().any(|option| option.text.contains([',', ':']))
    }

    /// The settings for the work at one point, whose news names that point in a sweep.
    pub fn settings_at(&self, point: &SweepPoint) -> Settings {
        let (mut settings, place) = (self.settings.clone(), point.describe());
        if self.is_sweep() && !place.is_empty() {
            settings.progress = Arc::new(AtPoint { whole: settings.progress, place });
        }
        settings
    }

    /// The user's claims and definitions.
    pub fn statements(&self) -> Option<Text> {
        let lines = &self.request.expression;
        let joined = || Text { name: "-e".into(), content: lines.iter().map(|line| line.trim_start()).join("\n") };
        self.request.statements.as_ref().map(text_of).or_else(|| (!lines.is_empty()).then(joined))
    }

    pub fn loaded(&self) -> Result<Vec<(String, Arc<ExactMatrix>)>> {
        self.request.load.iter().map(|(name, input)| Ok((name.clone(), input.matrix()?.clone()))).collect()
    }

    /// All statements of the request, and the name of the iteration that gives its own steps.
    fn script(&self) -> Result<(Script, Option<String>)> {
        let (mut script, mut iteration) = (Script::default(), None);
        script.family = Some(self.family.names());
        if let Some(written) = &self.request.problem {
            script = script.with_claims(&Text { name: "--problem".into(), content: format!("problem {written}") })?;
        }
        let (steps, statements) = (self.request.iteration.as_ref().map(text_of), self.statements());
        if let Some(steps) = &steps {
            script = script.with_claims(steps)?;
            iteration = match script.iterations.as_slice() {
                [only] => Some(only.name.clone()),
                [] => return Err(BadRequest::NoIteration(steps.name.clone()).into()),
                all => return Err(BadRequest::IterationCount(steps.name.clone(), all.len()).into()),
            };
        }
        // One file may give both the steps and the claims.
        if steps.zip(statements.as_ref()).is_none_or(|(steps, statements)| steps.content != statements.content) {
            script.claims.clear();
            script = statements.iter().try_fold(script, Script::with_claims)?;
        }
        if let Some(wanted) = &self.request.wanted {
            script = script
                .with_expressions(&Text { name: "the expression".into(), content: wanted.trim_start().into() })?;
        }
        Ok((script, iteration))
    }

    pub fn prepare(&self) -> Result<Prepared<'_>> {
        let (mut script, iteration) = self.script()?;
        self.require_room_for_every_matrix(&script)?;
        self.require_names(&script)?;
        self.require_any_size()?;
        let given = self.given_problem()?;
        let mut points = Vec::new();
        for n in self.sizes(given.as_ref())? {
            self.add_points(n, &mut points)?;
        }
        let only = &self.request.only;
        if let Some(statements) = self.statements().filter(|_| !only.is_empty()) {
            if let Some(id) = only.iter().find(|id| !script.claims.iter().any(|claim| claim.is_named(id))) {
                return Err(BadRequest::NoSuchClaim(statements.name, excerpt(id)).into());
            }
            script.claims.retain(|claim| only.iter().any(|id| claim.is_named(id)));
        }
        let ranges_vary = self.request.region || self.request.trials.is_some();
        Ok(Prepared { job: self, script, points, given, iteration, ranges_vary })
    }

    /// The one instance of a command that takes no sweep.
    pub fn instance(&self) -> Result<(Instance, SweepPoint)> {
        let prepared = self.prepare()?;
        let ([point], false) = (prepared.points.as_slice(), self.coverage().is_wide()) else {
            return Err(BadRequest::OneInstanceOnly.into());
        };
        let instance = prepared.instance(point)?;
        self.require_start_of_length(instance.iteration.size())?;
        Ok((instance, point.clone()))
    }

    pub fn require_start_of_length(&self, n: usize) -> Result<(), BadRequest> {
        match &self.request.x0 {
            Some(start) if start.len() != n => Err(BadRequest::StartLength { length: start.len(), n }),
            _ => Ok(()),
        }
    }

    /// Whether the problem is of the paper's family.
    pub(super) fn is_of_family(&self, script: &Script) -> bool {
        self.request.matrix.is_none() && script.problem.is_none() && self.matrix_set().is_none()
    }

    /// Refuses to set a name that is no parameter.
    pub fn require_settable(&self, name: &str, script: &Script) -> Result<(), BadRequest> {
        let of_family = self.family.names().numbers.iter().copied().filter(|_| self.is_of_family(script));
        let known = of_family.chain(script.params.iter().map(|param| param.name.as_str())).collect_vec();
        match known.contains(&name) {
            true => Ok(()),
            false => Err(BadRequest::UnknownParam(excerpt(name), known.into_iter().map(String::from).collect())),
        }
    }

    fn require_names(&self, script: &Script) -> Result<(), BadRequest> {
        let vectors = self.family.vectors().into_iter().map(|(option, _)| option);
        let mut problems = self.request.matrix.iter().map(|_| "matrix").chain(vectors);
        if let Some(option) = problems.next().filter(|_| script.problem.is_some()) {
            return Err(BadRequest::TwoProblems(option));
        }
        let set = self.swept().into_iter().filter_map(|option| option.parameter).collect_vec();
        let loaded = self.request.load.iter().map(|(name, _)| name);
        if let Some(name) = set.iter().chain(loaded.clone()).duplicates().next() {
            return Err(BadRequest::SetTwice(excerpt(name)));
        }
        set.iter().try_for_each(|name| self.require_settable(name, script))?;
        // A default may be varied by a region or a search, and what followed it would stay behind.
        for option in self.swept() {
            let is_unset = |name: &&str| self.swept().iter().all(|other| other.name() != *name);
            let is_number = |name: &&str| *name == "omega" || self.require_settable(name, script).is_ok();
            if let Some(leader) = names_in(&option.text).filter(is_unset).find(is_number) {
                let has_flag =
                    leader == "omega" && !script.defines(leader) || self.family.names().numbers.contains(&leader);
                let way = if has_flag { format!("--{leader}") } else { format!("--set {}=VALUE", excerpt(leader)) };
                return Err(BadRequest::NothingToFollow { name: excerpt(option.name()), leader: excerpt(leader), way });
            }
        }
        for name in loaded {
            let is_of_family = self.is_of_family(script) && self.family.names().all.contains(&name.as_str());
            if !name.starts_with(char::is_alphabetic) || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
                return Err(BadRequest::BadName(excerpt(name)));
            }
            if RESERVED.contains(&name.as_str()) || script.defines(name) || is_of_family {
                return Err(BadRequest::TakenName(excerpt(name)));
            }
        }
        Ok(())
    }

    fn require_room_for_every_matrix(&self, script: &Script) -> Result<(), BadRequest> {
        let request = &self.request;
        if self.matrix_set().is_none() {
            let is_idle = request.family.is_some() && request.trials.is_none() && !request.region;
            return if is_idle { Err(BadRequest::IdleFamily) } else { Ok(()) };
        }
        let of_paper = request.of_paper.iter().map(|(name, _)| name.as_str()).filter(|name| !script.defines(name));
        let mut fixing = request.matrix.iter().map(|_| "matrix").chain(of_paper).map(flag);
        if let Some(option) = fixing.next().or_else(|| script.problem.as_ref().map(|_| "a `problem`".into())) {
            return Err(BadRequest::OneOfEveryMatrix(option));
        }
        let is_too_large = self.sizes(None)?.iter().any(|&n| n > limits::EVERY_MATRIX_N);
        if self.coverage().every_n || is_too_large { Err(BadRequest::EveryMatrixSize) } else { Ok(()) }
    }

    /// The options that imply a size, each with that size.
    fn implied_sizes(&self) -> Vec<(&'static str, usize)> {
        let of_blocks = self.request.blocks.iter().try_fold(0usize, |sum, &size| sum.checked_add(size));
        let mut all = self.family.vectors();
        all.push(("x0", self.request.x0.as_ref().map(Vec::len)));
        all.push(("blocks", of_blocks.filter(|&sum| sum >= 2)));
        all.into_iter().filter_map(|(option, size)| Some((option, size?))).collect()
    }

    /// Every n leaves no room for an option that fixes one.
    fn require_any_size(&self) -> Result<(), BadRequest> {
        let Request { matrix, blocks, sequence, .. } = &self.request;
        let mut sized =
            vec![("matrix", matrix.is_some()), ("blocks", !blocks.is_empty()), ("sequence", !sequence.is_empty())];
        sized.extend(self.family.vectors().into_iter().map(|(option, length)| (option, length.is_some())));
        match sized.into_iter().find(|(_, is_given)| *is_given) {
            Some((option, _)) if self.coverage().every_n => Err(BadRequest::FixesSize(option)),
            _ => Ok(()),
        }
    }

    fn given_problem(&self) -> Result<Option<Problem>> {
        let Some(input) = &self.request.matrix else {
            return if self.request.kaczmarz { Err(BadRequest::KaczmarzWithoutRows.into()) } else { Ok(None) };
        };
        if let Some(problem) = self.validated.get() {
            return Ok(Some(problem.clone()));
        }
        let problem = match self.request.kaczmarz {
            true => Problem::squared_norm(input.matrix()?.shape().1).map_err(Into::into),
            false => validate(input.matrix()?.as_ref().clone(), &self.settings.job_budget()),
        };
        let problem = problem.map_err(|error| error.at(&input.name))?;
        Ok(Some(self.validated.get_or_init(|| problem).clone()))
    }

    /// For every n, the least one.
    fn sizes(&self, given: Option<&Problem>) -> Result<Vec<usize>, BadRequest> {
        let asked = self.request.n.clone().map(|sizes| match sizes {
            Dimensions::Listed(sizes) => sizes,
            Dimensions::From(first) => vec![first],
        });
        match (asked, given.map(Problem::n)) {
            (Some(sizes), Some(n)) if sizes != [n] => Err(BadRequest::SizeDisagrees { n }),
            (Some(sizes), _) => Ok(sizes),
            (None, Some(n)) => Ok(vec![n]),
            (None, None) => match self.implied_sizes().first() {
                Some((option, ..2)) => Err(BadRequest::ShortList(option)),
                Some((_, size)) => Ok(vec![*size]),
                None => Ok(vec![if self.matrix_set().is_some() { DEFAULT_N_OF_EVERY_MATRIX } else { DEFAULT_N }]),
            },
        }
    }

    /// Every combination of the values at one size.
    pub(super) fn add_points(&self, n: usize, points: &mut Vec<SweepPoint>) -> Result<()> {
        let swept = self.swept();
        let combinations = sweep::combinations(&swept, n, limits::POINTS.saturating_sub(points.len()))?;
        points.extend(combinations.into_iter().map(|combination| sweep::point(&swept, n, combination)));
        Ok(())
    }
}
