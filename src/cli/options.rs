//! The options that several commands share.

use std::path::PathBuf;

use clap::Args;

use crate::api::subject::Shard;
use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::settings::Method;

#[derive(Args)]
#[command(next_help_heading = "Problem")]
pub struct ProblemArgs {
    /// The dimension; claims and rates also take 2..8 (inclusive) and 4,6,100; claims and eval take all, and 5.. [default: 6]
    #[arg(long, allow_hyphen_values = true)]
    pub n: Option<String>,
    /// Decide claims for every δ, ε, d and ranged `param` that meets their hypotheses and is not set
    #[arg(long)]
    pub region: bool,
    /// δ in (0, n/(n−1)), exact: 1/100, 0.01 or 1e-2; or a sweep, as for --set [default: min(1/100, 1/n)]
    #[arg(long, allow_hyphen_values = true)]
    pub delta: Option<String>,
    /// ε ≥ 0, or a sweep [default: min(1/100, 1/n)]
    #[arg(long, allow_hyphen_values = true)]
    pub eps: Option<String>,
    /// The diagonal of D: linspace, random:SEED, or a,b,… from 0 to 1 [default: linspace]
    #[arg(long, allow_hyphen_values = true)]
    pub d: Option<String>,
    /// Use B_u = δI + (1−δ)uuᵀ of (1.12)
    #[arg(long, allow_hyphen_values = true, value_name = "a,b,…", conflicts_with_all = ["eps", "d"])]
    pub u: Option<String>,
    /// Any positive semidefinite matrix: a file (CSV, .mtx, .mat, .npy, .xlsx, …), FILE:NAME, - or '[2,1;1,2]'
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath, conflicts_with_all = ["delta", "eps", "d", "u"])]
    pub matrix: Option<PathBuf>,
    /// A as an expression of the claim language, which keeps its structure exact: "diag(l) + u*u'", with --load
    #[arg(long, allow_hyphen_values = true, value_name = "EXPR", conflicts_with_all = ["matrix", "d", "u"])]
    pub problem: Option<String>,
    /// Set a `param`: to a number, a list 1,5/4, a range 1:0.05:1.9, or an expression in n
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Give a name to a matrix of any shape
    #[arg(long, value_name = "NAME=FILE")]
    pub load: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Steps [default: the exact line search on each coordinate, which is Gauss–Seidel]")]
pub struct StepArgs {
    /// Relax each step by W (SOR); or a sweep, as for --set
    #[arg(long, allow_hyphen_values = true, value_name = "W")]
    pub omega: Option<String>,
    /// Minimise exactly over consecutive blocks of these sizes
    #[arg(long, value_name = "a,b,…", value_delimiter = ',')]
    pub blocks: Vec<usize>,
    /// Project on the rows of --matrix, of any shape; the objective is ½‖x‖²
    #[arg(long, conflicts_with = "blocks")]
    pub kaczmarz: bool,
    /// The one `iteration` that this file of the claim language defines
    #[arg(long, value_name = "FILE", conflicts_with_all = ["omega", "blocks", "kaczmarz"])]
    pub iteration: Option<PathBuf>,
    /// The order of the steps in ccd and symmetric [default: 1,2,…]
    #[arg(long, value_name = "a,b,…", value_delimiter = ',')]
    pub sequence: Vec<usize>,
}

#[derive(Args)]
pub struct Common {
    #[command(flatten)]
    pub problem: ProblemArgs,
    #[command(flatten)]
    pub steps: StepArgs,
    /// How the average over all orders is computed
    #[arg(long, value_enum, default_value_t, help_heading = "Computation")]
    pub method: Method,
    /// Floating point, not certified (a verdict is exact all the same)
    #[arg(long, help_heading = "Computation")]
    pub float: bool,
    /// The budget for a constant rho; 10 is ours, as the paper gives no number [default: 10]
    #[arg(long, allow_hyphen_values = true, value_name = "R", value_parser = parse_number, help_heading = "Computation")]
    pub rho: Option<Rational>,
    /// Enclose contraction factors to a width of 10^−DIGITS [default: 9]
    #[arg(long, help_heading = "Computation")]
    pub digits: Option<u32>,
    /// Start no work estimated to take longer [default: 60 for a claim, else 600]
    #[arg(long, value_name = "SECONDS", help_heading = "Computation")]
    pub time_limit: Option<f64>,
    /// Do only the Kth of N parts of a search or sweep, and print it as JSON for `verify merge`
    #[arg(long, value_name = "K/N", value_parser = super::shard::parse_shard, help_heading = "Computation")]
    pub shard: Option<Shard>,
    /// Take only a Kth of the memory, since K runs share it [default: 1]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Computation")]
    pub workers: Option<u32>,
    /// Print this shard instead of doing the work, if it is the same part of this command on these inputs
    #[arg(long, value_name = "FILE", requires = "shard", help_heading = "Computation")]
    pub reuse: Option<PathBuf>,
    /// Draw a sweep of factors, values or constants
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    pub plot: Option<PathBuf>,
}
