//! What is wrong with a schedule that can be read, but probably not as it was meant.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ScheduleMistake {
    /// The zone is `localtime`.
    ZoneOfHost,
    /// The length of time has the unit `m`.
    MinutesOrMonths(String),
    /// The first start ends in `Z`.
    InUtc(String),
    /// The first start has an offset that the zone does not have at that time.
    OtherOffset { first: String, zone: String },
}
