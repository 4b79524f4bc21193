//! Rows through the intake.
