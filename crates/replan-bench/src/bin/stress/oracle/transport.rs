//! The transportation problem, by augmenting along cheapest paths that Bellman and Ford find.

/// Some load, and what a unit of it pays at each replica that it may use.
pub struct Client {
    pub load: u128,
    pub rates: Vec<Option<i128>>,
}

/// The least cost of serving all `clients` within each replica's `room`, if that can be done.
pub fn cheapest(clients: &[Client], mut room: Vec<u128>) -> Option<u128> {
    let mut sent = vec![vec![0u128; room.len()]; clients.len()];
    let mut total = 0;
    for (start, client) in clients.iter().enumerate() {
        let mut left = client.load;
        while left > 0 {
            let labels = labels(clients, &sent, start);
            let open = (0..room.len()).filter(|&at| room[at] > 0);
            let (label, end) = open.filter_map(|at| Some((labels[at]?, at))).min()?;
            let (mut path, mut at) = (Vec::new(), Some(end));
            while let Some(replica) = at {
                let Label { client, from, .. } = labels[replica]?;
                path.push((client, from, replica));
                at = from;
            }
            let moved = (path.iter()).filter_map(|&(client, from, _)| Some(sent[client][from?]));
            let amount = moved.fold(left.min(room[end]), u128::min);
            for (client, from, to) in path {
                sent[client][to] += amount;
                from.into_iter()
                    .for_each(|from| sent[client][from] -= amount);
            }
            (left, room[end]) = (left - amount, room[end] - amount);
            total += label.cost as u128 * amount;
        }
    }
    Some(total)
}

/// The cheapest way to bring one more unit to a replica: `client` moves it there, `from` another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    cost: i128,
    client: usize,
    from: Option<usize>,
}

fn labels(clients: &[Client], sent: &[Vec<u128>], start: usize) -> Vec<Option<Label>> {
    let mut labels: Vec<Option<Label>> = vec![None; sent[start].len()];
    let offer = |labels: &mut [Option<Label>], client: usize, from, base: i128| {
        let mut has_improved = false;
        for (label, rate) in labels.iter_mut().zip(&clients[client].rates) {
            if let Some(cost) = rate.map(|rate| base + rate)
                && label.is_none_or(|held| cost < held.cost)
            {
                (*label, has_improved) = (Some(Label { cost, client, from }), true);
            }
        }
        has_improved
    };
    let mut has_improved = offer(&mut labels, start, None, 0);
    while std::mem::take(&mut has_improved) {
        for (client, sent) in sent.iter().enumerate() {
            for from in (0..sent.len()).filter(|&from| sent[from] > 0) {
                if let (Some(label), Some(rate)) = (labels[from], clients[client].rates[from]) {
                    has_improved |= offer(&mut labels, client, Some(from), label.cost - rate);
                }
            }
        }
    }
    labels
}
