//! Pictures of the chances. They hold numbers only, so they can be published.

use super::names;
use crate::convert::Convert;
use crate::lottery::Checked;
use crate::numerals::grouped;

const MOST_BARS: u32 = 10;
const LONGEST_BAR: u64 = 40;

/// How many volunteers have each range of chances. Those with none get a bar of their own.
pub fn histogram(checked: &Checked) -> Vec<String> {
    let with_chance = || checked.counts.iter().copied().filter(|&count| count > 0);
    let lowest = with_chance().min().unwrap_or(0);
    let width = (checked.highest - lowest + 1).div_ceil(MOST_BARS);

    let without = checked.counts.len() - with_chance().count();
    let mut bars = Vec::from_iter((without > 0).then(|| ("none".to_owned(), without.to_u64())));
    for from in (lowest..=checked.highest).step_by(width.to_usize()) {
        let to = (from + width - 1).min(checked.highest);
        let label = match [from, to].map(|count| names::chance(count, checked.tickets)) {
            [only, _] if from == to => only,
            [from, to] => format!("{from} to {to}"),
        };
        bars.push((
            label,
            with_chance()
                .filter(|count| (from..=to).contains(count))
                .count()
                .to_u64(),
        ));
    }

    let most = bars
        .iter()
        .map(|&(_, people)| people)
        .max()
        .unwrap_or(1)
        .max(1);
    let indent = bars.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let line = |(label, people): &(String, u64)| {
        let bar = "#".repeat((people * LONGEST_BAR).div_ceil(most).to_usize());
        format!("  {label:>indent$} |{bar} {}", grouped(*people))
    };
    bars.iter().map(line).collect()
}

/// The edges of the area that the chances are drawn in.
const LEFT: f64 = 56.0;
const RIGHT: f64 = 620.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 320.0;

/// Everybody's chance, from the lowest to the highest, against an equal share.
pub fn svg(checked: &Checked, seats: u32) -> String {
    let mut counts = checked.counts.clone();
    counts.sort_unstable();
    let percent = |count: u32| 100.0 * count.to_f64() / checked.tickets.to_f64();

    let step = [1, 2, 5, 10]
        .into_iter()
        .find(|step| (5 * step).to_f64() >= percent(checked.highest));
    let step: u32 = step.unwrap_or(20);
    let x = |people: usize| LEFT + (RIGHT - LEFT) * people.to_f64() / counts.len().to_f64();
    let y = |percent: f64| BOTTOM - (BOTTOM - TOP) * percent / (5 * step).to_f64();

    let mut grid = String::new();
    for level in (0..=5).map(|line| line * step) {
        let y = y(level.to_f64());
        grid += &format!(
            "<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"#ccc\"/>\
             <text x=\"48\" y=\"{y:.1}\" dy=\"4\" text-anchor=\"end\">{level}%</text>\n"
        );
    }

    let mut outline = format!("M{LEFT} {BOTTOM}");
    let mut people = 0;
    for alike in counts.chunk_by(|one, other| one == other) {
        people += alike.len();
        outline += &format!("V{:.1}H{:.1}", y(percent(alike[0])), x(people));
    }

    let equal = seats.to_f64() / counts.len().to_f64();
    let (equal_y, equal) = (y(100.0 * equal), names::percent(equal));
    let volunteers = names::volunteers(counts.len());
    let [lowest, highest] =
        [counts[0], checked.highest].map(|count| names::chance(count, checked.tickets));
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 360" role="img" font-family="sans-serif" font-size="13">
<title>The chances of {volunteers} run from {lowest} to {highest}</title>
<rect width="640" height="360" fill="#fff"/>
<text x="{LEFT}" y="24" font-size="16">Each volunteer's chance of a seat: {lowest} to {highest}</text>
{grid}<path d="{outline}V{BOTTOM}Z" fill="#7fa8cc"/>
<path d="M{LEFT} {equal_y:.1}H{RIGHT}" stroke="#000" stroke-dasharray="6 4"/>
<text x="62" y="{equal_y:.1}" dy="-6">equal chances: {equal}</text>
<text x="338" y="344" text-anchor="middle">{volunteers}, from the lowest chance to the highest</text>
</svg>
"##
    )
}
