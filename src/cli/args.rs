//! The command line.

use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, FromArgMatches, Parser, Subcommand};

use super::options::Common;
use crate::api::search::Source;
use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::model::Order;
use crate::output::Format;

const EXAMPLES: &str = "\
Examples:
  verify lemmas --n 6                    prove Lemmas 3.1 to 3.5 of Wright and Lee
  verify theorems                        the whole chain for every n and every epoch
  verify all --n 6                       every claim of the paper, and its errata
  verify rates --matrix A.csv            certified contraction factors for your matrix
    verify rates --omega 3/2 --matrix A    the same for SOR; also --blocks, --kaczmarz, --iteration
  verify check -e 'M(A) <= rho*A'        your own claim, with its least constant
  verify report --out report             a page to send to a co-author

Exit codes: 0 nothing fails or is undecided; 1 a claim fails; 2 bad input;
3 something is undecided, or no claim applies.";

const CHECK_EXAMPLES: &str = "\
Examples:
  verify check -e \"E[P*F*P'] == (J - I)/n\" --n 2..8
  verify check -e 'M(J)/(1-delta)^2 <= rho*eps^2*I'
  verify check mine.claims --matrix A.mtx
  verify check -e 'rate(rpcd) <= rate(ccd)' --n 2..8 --trials 50 --seed 1

The language (indices start at 1):
  numbers       n delta eps dav dav2 rho
  vectors       one d e(k); v and x stand for every vector, r1 for some vector of norm <= 1
  matrices      I J D A F E Lbar G(k) [1, 2; 2, 5]
  permutation   P pi(k) C T; outside E[...], for every permutation
    expectation   E[...]  M(X)  Abar(t)  M(X, it)  mean_epoch(it)
  operators     + - * / ^ ' X(i,j) X(1:2,3:4) [X, Y; Z, W] inv det diag tril trace kron min max
                eye(m) zeros(m,k) ones(m,k) sum(k,a,b,...) prod(k,a,b,...)
  enclosed      sqrt exp norm specrad lambda_min lambda_max rate(ORDER) rate(ORDER, it)
  statements    let  param omega = 3/2 in (0, 2)  problem ...  iteration it = ... for k = 1..n
  relations     ==  == ... + O(eps^k)  <=  >=
  clauses       assume ...  for i = 1..n  for t = 1..  using \"ID\"";

#[derive(Parser)]
#[command(name = "verify", version, after_help = EXAMPLES, max_term_width = 100)]
/// Exact averages of coordinate descent over all n! orders, and proofs or refutations of claims about them
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Worker threads [default: all cores]
    #[arg(long, global = true, value_name = "K", help_heading = "Computation")]
    pub threads: Option<usize>,
    /// How results are written to standard output
    #[arg(long, global = true, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,
    /// The names of the fields that the command line set, in its order.
    #[arg(skip)]
    pub given: Vec<String>,
}

impl Cli {
    pub fn of(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let (_, options) = matches.subcommand().expect("a command is required");
        let ids = options.ids().map(ToString::to_string);
        let given = ids.filter(|id| options.value_source(id) == Some(ValueSource::CommandLine)).collect();
        Ok(Self { given, ..Self::from_arg_matches(matches)? })
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Lemmas 3.1 to 3.5: coefficients, remainders and bounds
    #[command(after_help = "Examples:\n  verify lemmas --n 2..8\n  verify lemmas --n 100 --only lemma-3.3")]
    Lemmas(Claims),
    /// The paper's identities, such as (3.9)
    #[command(after_help = "Example:\n  verify identities --n 2..7")]
    Identities(Claims),
    /// Theorems 3.6, 3.7 and 3.9, and Lemma 3.8
    #[command(after_help = "Examples:\n  verify recurrence --quadruplets\n  verify recurrence --rho-bar 0")]
    Recurrence(Recurrence),
    /// Theorem 3.10, the decrease in the first iteration
    #[command(after_help = "Example:\n  verify first-iteration --delta 5/4 --eps 1/10 --x0 1,1,1")]
    FirstIteration(FirstIteration),
    /// Every claim of the paper
    #[command(after_help = "Examples:\n  verify all --n 6\n  verify all --only eq-2.5,theorem-3.10")]
    All(Recurrence),
    /// The paper as it is stated, for every n, all parameters and every epoch, and a better rate
    #[command(after_help = "Examples:\n  verify theorems\n  verify theorems --only stronger")]
    Theorems(Theorems),
    /// The catalogue of the paper's claims
    List,
    /// One claim's statement, hypotheses and method
    #[command(after_help = "Example:\n  verify explain lemma-3.3/remainder")]
    Explain {
        /// An id from `verify list`, or its part before the slash
        id: String,
    },
    /// Your own claims
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// The value of an expression of the claim language
    #[command(
        after_help = "Examples:\n  verify eval 'M(A)' --n 3\n  verify eval 'rate(rpcd, sor)' mine.claims --set omega=1:0.1:1.9"
    )]
    Eval(Eval),
    /// The matrix Ā^(t), and the expected objective
    #[command(
        after_help = "Examples:\n  verify expect --delta 1/10 --eps 1/5 --x0 1,0,0\n  verify expect --n 100 --epochs 50 --float --format csv"
    )]
    Expect(Expect),
    /// Exact contraction factors beside the theoretical ones
    #[command(
        after_help = "Examples:\n  verify rates --n 100 --float\n  verify rates --matrix A.mtx --certificate proof.json"
    )]
    Rates(Rates),
    /// Algorithm 1, seeded, beside the exact expectation
    #[command(after_help = "Example:\n  verify simulate --n 100 --epochs 200 --runs 500 --seed 7")]
    Simulate(Simulate),
    /// An HTML report with plots, LaTeX tables and data
    #[command(after_help = "Examples:\n  verify report --out report\n  verify report --out mine --matrix A.csv")]
    Report(Report),
    /// Join the shards of a search or sweep into what the whole command would have printed
    #[command(
        after_help = "Example:\n  verify rates --n 2..9 --shard 1/2 > a.json\n  verify rates --n 2..9 --shard 2/2 > b.json\n  verify merge a.json b.json --format csv"
    )]
    Merge {
        /// Every shard, in any order
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Draw the sweep
        #[arg(long, value_name = "FILE.svg")]
        plot: Option<PathBuf>,
    },
    /// A completion script for your shell
    #[command(after_help = "Example:\n  verify completions bash > ~/.local/share/bash-completion/completions/verify")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Claims {
    /// Only the claims with these ids; lemma-3.3 picks everything under it
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    pub only: Vec<String>,
    /// The T of claims about epochs 1…T, or `all` [default: 20]
    #[arg(long, value_name = "T", value_parser = Epochs::parse)]
    pub epochs: Option<Epochs>,
    /// Write each verdict with its statement and its proof, for an independent check
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Epochs {
    UpTo(usize),
    All,
}

impl Epochs {
    fn parse(text: &str) -> Result<Self, &'static str> {
        if text == "all" {
            Ok(Self::All)
        } else {
            text.parse().map(Self::UpTo).or(Err("it must be a whole number, or `all`"))
        }
    }

    pub fn count(self) -> Option<usize> {
        if let Self::UpTo(count) = self { Some(count) } else { None }
    }
}

#[derive(Args)]
pub struct Theorems {
    /// Only the claims with these ids; lemma-3.3 picks everything under it
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    pub only: Vec<String>,
    /// Write each verdict with its statement and its proof, for an independent check
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
}

#[derive(Args)]
pub struct Recurrence {
    /// Set ρ̄ by hand [default: the greatest constant of Theorem 3.6]
    #[arg(long, allow_hyphen_values = true, value_name = "R", value_parser = parse_number)]
    pub rho_bar: Option<Rational>,
    /// Show the quadruplets of (3.25) beside their bounds, epoch by epoch
    #[arg(long)]
    pub quadruplets: bool,
    #[command(flatten)]
    pub claims: Claims,
}

#[derive(Args)]
pub struct FirstIteration {
    /// Show the exact decrease from this start beside the bounds
    #[arg(long, allow_hyphen_values = true, value_name = "a,b,…")]
    pub x0: Option<String>,
    #[command(flatten)]
    pub claims: Claims,
}

#[derive(Args)]
pub struct Check {
    /// A file of claims, or - for standard input
    #[arg(conflicts_with = "expression")]
    pub file: Option<PathBuf>,
    /// A claim or a definition; may be repeated
    #[arg(short, long, allow_hyphen_values = true, value_name = "RELATION")]
    pub expression: Vec<String>,
    /// Search for a counterexample among K random problems at each n
    #[arg(long, value_name = "K", conflicts_with = "certificate")]
    pub trials: Option<usize>,
    /// Make each trial a local search for the worst case
    #[arg(long, requires = "trials")]
    pub climb: bool,
    /// The seed of the search [default: 0]
    #[arg(long, value_name = "S", requires = "trials")]
    pub seed: Option<u64>,
    /// Where the search draws its problems [default: auto]
    #[arg(long, value_enum, requires = "trials")]
    pub family: Option<Source>,
    #[command(flatten)]
    pub claims: Claims,
}

#[derive(Args)]
pub struct Eval {
    /// What to evaluate; several are parted by semicolons
    #[arg(allow_hyphen_values = true, value_name = "EXPR")]
    pub wanted: String,
    /// A file with definitions, parameters and iterations, or - for standard input
    #[arg(conflicts_with = "expression")]
    pub file: Option<PathBuf>,
    /// A definition, or another statement; may be repeated
    #[arg(short, long, allow_hyphen_values = true, value_name = "STATEMENT")]
    pub expression: Vec<String>,
    /// The value of the name `epochs` [default: 20]
    #[arg(long, value_name = "T")]
    pub epochs: Option<usize>,
    /// Write the witnesses of rates, for an independent check
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Expect {
    /// The t of Ā^(t)
    #[arg(long, value_name = "T", default_value_t = 1)]
    pub epochs: usize,
    /// Ā^(0): A, I, or a file with a symmetric matrix
    #[arg(long, value_name = "A|I|FILE", default_value = "A")]
    pub of: PathBuf,
    /// The order of the coordinates
    #[arg(long, value_enum, default_value_t = Order::Rpcd)]
    pub order: Order,
    /// Also give E f(x^{tn}) from this start
    #[arg(long, allow_hyphen_values = true, value_name = "a,b,…")]
    pub x0: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Rates {
    /// Only these orders [default: rpcd,rcd,ccd,rcd-weighted]
    #[arg(long, value_enum, value_delimiter = ',')]
    pub order: Vec<Order>,
    /// Write the witnesses, for an independent check
    #[arg(long, value_name = "FILE", conflicts_with = "float")]
    pub certificate: Option<PathBuf>,
    /// Leave out the paper's bounds and the one-epoch worst case
    #[arg(long)]
    pub factors_only: bool,
    /// Estimate RPCD's factor from K random orders, with a standard error; the other factors in floats
    #[arg(long, value_name = "K", conflicts_with = "certificate", value_parser = clap::value_parser!(u32).range(crate::limits::SAMPLES))]
    pub samples: Option<u32>,
    /// The seed of the samples [default: 0]
    #[arg(long, value_name = "S", requires = "samples")]
    pub seed: Option<u64>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Simulate {
    /// Epochs in each run
    #[arg(long, value_name = "T", default_value_t = 100)]
    pub epochs: usize,
    /// Runs to average
    #[arg(long, value_name = "K", default_value_t = 1000)]
    pub runs: usize,
    /// The seed of the orders, and of the start
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    /// Only these orders [default: rpcd,rcd,ccd]
    #[arg(long, value_enum, value_delimiter = ',')]
    pub order: Vec<Order>,
    /// The start [default: standard normal entries]
    #[arg(long, allow_hyphen_values = true, value_name = "a,b,…")]
    pub x0: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Report {
    /// The orders to compare [default: rpcd,rcd,ccd,rcd-weighted]
    #[arg(long, value_enum, value_delimiter = ',')]
    pub order: Vec<Order>,
    /// The folder to write; files in it that are not a report's are left alone
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub out: PathBuf,
    /// Prove the factors at large n too (some minutes)
    #[arg(long, conflicts_with = "float")]
    pub certify: bool,
    /// The seed of the sampled runs
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub common: Common,
}
