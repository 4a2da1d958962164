//! The order in which work is handed out, and how long that will take.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The positions of the costs, from the largest to the smallest.
pub fn most_expensive_first(costs: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..costs.len()).collect();
    order.sort_by(|&a, &b| costs[b].total_cmp(&costs[a]));
    order
}

/// The elapsed time when each item, most expensive first, goes to the rank that is free first.
pub fn elapsed(costs: &[f64], ranks: usize) -> f64 {
    replayed(costs, costs, ranks, 0.0)
}

/// The same if the items are handed out by their `predicted` costs, and then take these `times`,
/// and if one rank is `busy` for so long at first.
pub fn replayed(predicted: &[f64], times: &[f64], ranks: usize, busy: f64) -> f64 {
    // Times are not negative, so their bits are in their order.
    let mut free_at = BinaryHeap::from(vec![Reverse(0_u64); (ranks - 1).min(times.len())]);
    free_at.push(Reverse(busy.to_bits()));
    for item in most_expensive_first(predicted) {
        if let Some(mut first) = free_at.peek_mut() {
            *first = Reverse((f64::from_bits(first.0) + times[item]).to_bits());
        }
    }
    free_at.into_iter().map(|Reverse(bits)| f64::from_bits(bits)).fold(0.0, f64::max)
}

/// The fewest ranks that finish within 5 % of the most expensive item's time, which no number can beat.
pub fn useful_ranks(costs: &[f64]) -> usize {
    let goal = 1.05 * costs.iter().copied().fold(0.0, f64::max);
    let candidates: Vec<usize> = (1..costs.len()).collect();
    1 + candidates.partition_point(|&ranks| elapsed(costs, ranks) > goal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elapsed_time_is_that_of_the_schedule_worked_by_hand() {
        let costs = [2.0, 7.0, 3.0, 4.0, 2.0];
        assert_eq!(elapsed(&costs, 1), 18.0);
        assert_eq!(elapsed(&costs, 2), 9.0); // 7 + 2 beside 4 + 3 + 2
        assert_eq!(elapsed(&costs, 3), 7.0);
        assert_eq!(elapsed(&costs, 1000), 7.0);
        assert_eq!(useful_ranks(&costs), 3);
        assert_eq!(useful_ranks(&[1.0; 6]), 6);
    }

    #[test]
    fn an_item_that_was_thought_cheap_starts_last() {
        assert_eq!(replayed(&[3.0, 2.0, 1.0], &[3.0, 2.0, 5.0], 2, 0.0), 7.0);
    }

    #[test]
    fn a_busy_rank_joins_in_later() {
        let on = |ranks| replayed(&[3.0, 2.0, 1.0], &[3.0, 2.0, 1.0], ranks, 4.0);
        assert_eq!([on(1), on(2), on(9)], [10.0, 5.0, 4.0]);
    }
}
