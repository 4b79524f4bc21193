//! The paths of everything that is not gRPC, shared by the rules and the router.

pub const HEALTH: &str = "/healthz";
pub const READY: &str = "/readyz";
pub const METRICS: &str = "/metrics";
pub const INDEX: &str = "/";
pub const ASSEMBLY_PAGE: &str = "/assemblies/{assembly}";
pub const SIGN_IN: &str = "/sign-in";
pub const SIGN_OUT: &str = "/sign-out";
pub const STYLE: &str = "/style.css";
pub const ICON: &str = "/favicon.svg";
pub const ASSEMBLIES: &str = "/api/v1/assemblies";
pub const STATUS: &str = "/api/v1/assemblies/{assembly}";
pub const REPORT: &str = "/api/v1/assemblies/{assembly}/report";
pub const LOG: &str = "/api/v1/assemblies/{assembly}/log";
pub const CHECKPOINT: &str = "/api/v1/assemblies/{assembly}/checkpoint";
pub const CHECKPOINT_JSON: &str = "/api/v1/assemblies/{assembly}/checkpoint.json";
pub const INCLUSION: &str = "/api/v1/assemblies/{assembly}/proofs/inclusion";
pub const CONSISTENCY: &str = "/api/v1/assemblies/{assembly}/proofs/consistency";
pub const BUNDLE: &str = "/api/v1/assemblies/{assembly}/bundle";
pub const SUMMARY: &str = "/api/v1/assemblies/{assembly}/summary";
pub const PLAN: &str = "/api/v1/assemblies/{assembly}/plan";
