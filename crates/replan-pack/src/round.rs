//! From the shares of a market to one column for each object.

use crate::fit::Layout;
use crate::market::Market;

/// Gives each object one of the columns that it is shared among, so that each resource is used about as the
/// shares use it. The largest go first, and the smaller make up for them.
pub(crate) fn round(market: &Market<'_>, layout: &mut Layout<'_>) {
    let (prices, mut shares, mut changes) = (&market.balanced, Vec::new(), Vec::new());
    let mut order: Vec<_> = market.buyers.iter().collect();
    order.sort_by(|a, b| b.size.total_cmp(&a.size));
    // By resource: what the columns so far use beyond their shares.
    let mut drift = vec![0.0; prices.len()];
    for buyer in order {
        buyer.share(prices, market.temperature, &mut shares);
        let mut chosen = shares[0].0;
        if shares.len() > 1 {
            (shares.iter())
                .for_each(|(column, share, _)| column.add_to(&mut drift, -share * buyer.size));
            chosen.add_to(&mut drift, buyer.size);
            let (cheapest, mut least) = (chosen, 0.0);
            for (column, _, _) in shares[1..].iter().filter(|it| it.1 > 0.02) {
                changes.clear();
                column.changes_from(&cheapest, prices.len() - 1, &mut changes);
                let growth = changes.iter().map(|&(resource, times)| {
                    let change = f64::from(times) * buyer.size;
                    change * (change + 2.0 * drift[resource as usize])
                });
                let growth: f64 = growth.sum();
                if growth < least {
                    (chosen, least) = (*column, growth);
                }
            }
            cheapest.add_to(&mut drift, -buyer.size);
            chosen.add_to(&mut drift, buyer.size);
        }
        layout.set(buyer.object, chosen.to_choice());
    }
}

/// Up to `most` objects that could change their set for little. Small objects count as cheap, as only they can fill the last of the space.
pub(crate) fn flexible(market: &Market<'_>, most: usize) -> Vec<usize> {
    let dearer = market
        .buyers
        .iter()
        .filter(|it| it.size > 0.0)
        .map(|buyer| {
            let values = buyer
                .pool
                .columns()
                .map(|it| it.value(buyer.size, &market.balanced));
            let two_least = |(a, b): (f64, f64), value: f64| (a.min(value), b.min(a.max(value)));
            let (first, second) = values.fold((f64::INFINITY, f64::INFINITY), two_least);
            (second - first, buyer.object)
        });
    let (mut all, usual): (Vec<_>, _) = (dearer.collect(), market.usual_price());
    all.iter_mut()
        .for_each(|it| it.0 = it.0.min(usual * market.buyers[it.1].size));
    // Ties are in no order that the catalogue has, such as by site.
    fastrand::Rng::with_seed(0).shuffle(&mut all);
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all.iter().take(most).map(|it| it.1).collect()
}
