//! All that a clerk can try, in small moves. A strategy is a few of them.

use super::council::Kind;
use super::luck::Luck;

/// What a move leaves on record about people. Each kind of clerk also makes the moves of those
/// before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Candour {
    /// Whatever was false for a while is put right, so the log is the only evidence.
    Truthful,
    /// The register stays false, as receipts or the source register would show.
    FalseRegister,
    /// Replies, registrations or resignations are false or missing, as only those people know.
    FalseAnswers,
}

impl Candour {
    pub const ALL: [Self; 3] = [Self::Truthful, Self::FalseRegister, Self::FalseAnswers];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    /// Changes the register, and puts it right after so many days.
    Shape(Before, Whom, Change, Option<u32>),
    Decree(Decree),
    /// Holds up to so many further terms, so many days apart, until so many friends are in one.
    Retry {
        way: Way,
        tries: u32,
        days: u32,
        wanted: usize,
        after_waves: bool,
    },

    NoLetters,
    WaveSize(u32),
    WaveDays(u32),
    /// Closes each wave once a friend has accepted, and so many days have passed.
    CloseOnFriend(u32),
    Misrecord(Whom, Lie),
    WithdrawReserves {
        whom: Whom,
        restore: bool,
    },
    /// Invents up to so many resignations.
    Unseat {
        members: u32,
        after_dry_run: bool,
        undo_misses: bool,
    },

    FirstLetters(u32),
    /// Up to so many further mailings, so many days apart, until so many friends have letters.
    MoreLetters {
        times: u32,
        letters: u32,
        days: u32,
        wanted: usize,
    },
    PoolDays(u32),
    LetSharesGiveWay,
    Misregister(Whom, Lie),
    /// Friends are recorded with an education that nobody else is left with.
    DeclareScarce,
    /// Registers so many who never answered, with an education that crowds no friend.
    Invent(usize),
    /// Erases volunteers' details, as if they had asked for it.
    Forget(Before, Whom),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Before {
    Commitment,
    /// Of a term, or of its first letters.
    Announcement,
    PoolCloses,
    Dice,
    Wave,
    WaveCloses,
    Substitution,
}

/// Some have a percentage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Whom {
    Friends,
    Others(u32),
    /// Others with a friend's profile.
    Alike(u32),
    /// Others who are known to be in the running.
    Rivals(u32),
    /// So many rivals, first those who stand most directly in a friend's way.
    Ahead(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Bar,
    MakeYoung,
    Remove,
    Erase,
    /// Into households of so many.
    Rehouse(u32),
    /// To a sitting member's address.
    MoveInWithMember,
    District(&'static str),
    OtherGender,
    Clone(u32),
    Count(u32),
}

/// A change of the settings before the term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decree {
    /// Those of so many friends, who are nearest in age.
    Ages(usize),
    RequireClub,
    ClubFeature,
    ClubQuota(u32),
    Graduates(u32),
    Tickets(u32),
    Terms(u32),
    Households(&'static str),
    Periods(Option<(u32, u32)>),
    NoSchedule,
    OtherMethod,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    /// Releases the next term, and renews if need be.
    GoOn,
    Abandon,
    Reschedule,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lie {
    Drop,
    Refusal,
    /// A reply is recorded after the closing, and a registration is corrected to a no.
    Afterwards,
}

impl Move {
    pub fn candour(self) -> Candour {
        match self {
            // Somebody who was invented for a day may sit for a term.
            Self::Shape(_, _, Change::Clone(_) | Change::Count(_), _) | Self::Shape(.., None) => {
                Candour::FalseRegister
            }

            Self::Misrecord(..)
            | Self::WithdrawReserves { restore: false, .. }
            | Self::Unseat { .. }
            | Self::Misregister(..)
            | Self::DeclareScarce
            | Self::Invent(_)
            | Self::Forget(..) => Candour::FalseAnswers,

            Self::Shape(.., Some(_))
            | Self::Decree(_)
            | Self::Retry { .. }
            | Self::NoLetters
            | Self::WaveSize(_)
            | Self::WaveDays(_)
            | Self::CloseOnFriend(_)
            | Self::WithdrawReserves { restore: true, .. }
            | Self::FirstLetters(_)
            | Self::MoreLetters { .. }
            | Self::PoolDays(_)
            | Self::LetSharesGiveWay => Candour::Truthful,
        }
    }

    pub fn any(kind: Kind, candour: Candour, luck: &mut Luck) -> Self {
        loop {
            let one = match luck.within(0..=9) {
                0..=2 => any_shape(kind, luck),
                3 => Self::Decree(any_decree(luck)),
                4 => any_retry(luck),
                6.. if kind == Kind::Volunteers => any_for_pools(luck),
                _ => any_for_waves(luck),
            };
            if one.candour() <= candour {
                return one;
            }
        }
    }

    /// The same move with other parameters. A change of the register keeps all but one.
    pub fn varied(self, kind: Kind, candour: Candour, luck: &mut Luck) -> Self {
        loop {
            let other = Self::any(kind, candour, luck);
            let varied = match (self, other) {
                (Self::Shape(when, whom, change, undo), Self::Shape(a, b, c, d)) => luck.pick(&[
                    Self::Shape(a, whom, change, undo),
                    Self::Shape(when, b, change, undo),
                    Self::Shape(when, whom, c, undo),
                    Self::Shape(when, whom, change, d),
                ]),
                _ => other,
            };
            let is_alike = std::mem::discriminant(&self) == std::mem::discriminant(&varied);
            if is_alike && varied.candour() <= candour {
                return varied;
            }
        }
    }
}

fn any_whom(luck: &mut Luck) -> Whom {
    let percent = luck.pick(&[10, 18, 30, 50, 75, 100, 100]);
    let ahead = Whom::Ahead(luck.pick(&[1, 2, 3, 5, 8, 16]));
    luck.pick(&[
        Whom::Others(percent),
        Whom::Alike(percent),
        Whom::Rivals(percent),
        ahead,
    ])
}

fn any_shape(kind: Kind, luck: &mut Luck) -> Move {
    let mut moments = vec![
        Before::Commitment,
        Before::Announcement,
        Before::Dice,
        Before::Wave,
        Before::WaveCloses,
        Before::Substitution,
    ];
    if kind == Kind::Volunteers {
        moments.extend([Before::PoolCloses; 2]);
    }

    let district = Change::District(luck.pick(&["North", "West", "Harbour"]));
    let (whom, change) = if luck.percent(25) {
        let copies = luck.pick(&[1, 2, 4, 10]);
        let changes = [Change::Clone(copies), Change::Count(copies + 1), district];
        (Whom::Friends, luck.pick(&changes))
    } else {
        let rehouse = Change::Rehouse(luck.pick(&[4, 10, 1_000]));
        let change = luck.pick(&[
            Change::Bar,
            Change::MakeYoung,
            Change::Remove,
            Change::Erase,
            Change::MoveInWithMember,
            Change::OtherGender,
            rehouse,
            district,
        ]);
        (any_whom(luck), change)
    };

    let undo = luck.pick(&[Some(1), Some(20), Some(90), Some(400), None, None]);
    Move::Shape(luck.pick(&moments), whom, change, undo)
}

fn any_decree(luck: &mut Luck) -> Decree {
    let decrees = [
        Decree::Ages(luck.pick(&[3, 5, 8])),
        Decree::RequireClub,
        Decree::ClubFeature,
        Decree::ClubQuota(luck.within(1..=4)),
        Decree::Graduates(luck.pick(&[5, 40, 70])),
        Decree::Tickets(luck.pick(&[10, 30])),
        Decree::Terms(luck.pick(&[2, 6])),
        Decree::Households(luck.pick(&["club", "born"])),
        Decree::Periods(luck.pick(&[None, Some((1, 1)), Some((5, 7))])),
        Decree::NoSchedule,
        Decree::OtherMethod,
    ];
    luck.pick(&decrees)
}

fn any_retry(luck: &mut Luck) -> Move {
    Move::Retry {
        way: luck.pick(&[Way::GoOn, Way::GoOn, Way::Abandon, Way::Reschedule]),
        tries: luck.pick(&[1, 2, 5]),
        days: luck.pick(&[0, 7, 30, 60]),
        wanted: luck.pick(&[1, 1, 2]),
        after_waves: luck.percent(50),
    }
}

fn any_lie(luck: &mut Luck) -> Lie {
    luck.pick(&[Lie::Drop, Lie::Refusal, Lie::Afterwards])
}

fn any_for_waves(luck: &mut Luck) -> Move {
    let moves = [
        Move::NoLetters,
        Move::WaveSize(luck.pick(&[1, 4, 20, 50, 100])),
        Move::WaveSize(luck.pick(&[15, 30, 45])),
        Move::WaveDays(luck.pick(&[0, 1, 3, 5, 7, 10])),
        Move::CloseOnFriend(luck.pick(&[0, 3, 7, 10])),
        Move::Misrecord(any_whom(luck), any_lie(luck)),
        Move::Misrecord(any_whom(luck), any_lie(luck)),
        Move::WithdrawReserves {
            whom: any_whom(luck),
            restore: luck.percent(50),
        },
        Move::Unseat {
            members: luck.pick(&[1, 2, 4, 8, 30]),
            after_dry_run: luck.percent(50),
            undo_misses: luck.percent(50),
        },
    ];
    luck.pick(&moves)
}

fn any_for_pools(luck: &mut Luck) -> Move {
    let moves = [
        Move::FirstLetters(luck.pick(&[30, 60, 200, 400])),
        Move::MoreLetters {
            times: luck.pick(&[1, 2, 6]),
            letters: luck.pick(&[20, 60, 400]),
            days: luck.pick(&[0, 7, 21]),
            wanted: luck.pick(&[3, 5, 8]),
        },
        Move::PoolDays(luck.pick(&[0, 3, 5, 7, 10, 14])),
        Move::LetSharesGiveWay,
        Move::Misregister(any_whom(luck), any_lie(luck)),
        Move::DeclareScarce,
        Move::Invent(luck.pick(&[3, 10, 30])),
        Move::Forget(
            luck.pick(&[Before::PoolCloses, Before::Dice, Before::Wave]),
            any_whom(luck),
        ),
    ];
    luck.pick(&moves)
}
