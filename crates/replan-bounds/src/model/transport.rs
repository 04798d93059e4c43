//! The transportation problem of one replica set under capacities.
//!
//! Every client starts at its cheapest replica. The excess of each overloaded replica then moves
//! along shortest paths, on which a step shifts part of one client to another replica. The cost only
//! rises, so it is a lower bound at every stage.

use replan_model::Cost;

use super::NEVER;

/// A replica that a client may use.
#[derive(Clone, Copy)]
struct Lane {
    replica: usize,
    client: usize,
    /// The cost of a unit of load.
    unit: Cost,
    flow: i64,
}

pub(crate) struct Transport {
    lanes: Vec<Lane>,
    /// Where each client's lanes start, and the last one's end.
    starts: Vec<usize>,
    /// By replica: the lanes that carry flow to it, and its room, which is negative if it is overloaded.
    used: Vec<Vec<usize>>,
    room: Vec<i64>,
    cost: i128,
}

impl Transport {
    pub fn new(room: impl Iterator<Item = i64>) -> Self {
        let room: Vec<i64> = room.collect();
        Self {
            lanes: Vec::new(),
            starts: vec![0],
            used: vec![Vec::new(); room.len()],
            room,
            cost: 0,
        }
    }

    /// Takes each replica that the client may use with the cost of its whole `load`, of which that
    /// must be a multiple. Fails if there is none.
    pub fn add_client(
        &mut self,
        load: i64,
        options: impl Iterator<Item = (usize, Cost)>,
    ) -> Option<()> {
        if load == 0 {
            self.cost += i128::from(options.map(|option| option.1).min()?);
            return Some(());
        }
        let (first, client) = (self.lanes.len(), self.starts.len() - 1);
        self.lanes.extend(options.map(|(replica, cost)| Lane {
            replica,
            client,
            unit: cost / load,
            flow: 0,
        }));
        self.starts.push(self.lanes.len());
        let cheapest = (first..self.lanes.len()).min_by_key(|&at| self.lanes[at].unit)?;
        self.send(cheapest, load);
        Some(())
    }

    fn send(&mut self, at: usize, amount: i64) {
        let lane = &mut self.lanes[at];
        if lane.flow == 0 {
            self.used[lane.replica].push(at);
        }
        lane.flow += amount;
        if lane.flow == 0 {
            self.used[lane.replica].retain(|&other| other != at);
        }
        self.room[lane.replica] -= amount;
        self.cost += i128::from(amount) * i128::from(lane.unit);
    }

    /// The least cost; `None` if the load does not fit or costs `upper_bound` or more.
    pub fn solve(mut self, upper_bound: Cost) -> Option<Cost> {
        if self.room.iter().map(|&room| i128::from(room)).sum::<i128>() < 0 {
            return None;
        }
        let mut potential = vec![0; self.room.len()];
        for start in 0..self.room.len() {
            while self.room[start] < 0 && self.cost < upper_bound.into() {
                let path = self.shortest_path(start, &mut potential)?;
                let most = (-self.room[start]).min(self.room[self.lanes[path[0][1]].replica]);
                let amount =
                    (path.iter()).fold(most, |most, step| most.min(self.lanes[step[0]].flow));
                for [from, to] in path {
                    self.send(from, -amount);
                    self.send(to, amount);
                }
            }
        }
        (self.cost < upper_bound.into()).then_some(self.cost as Cost)
    }

    /// The lanes that lose and gain flow on the way from `start` to a replica with room, the last
    /// step first. `potential` keeps every step's reduced cost from being negative.
    fn shortest_path(&self, start: usize, potential: &mut [Cost]) -> Option<Vec<[usize; 2]>> {
        let mut labels = vec![(NEVER, [0; 2]); self.room.len()];
        let (mut reached, mut replica) = (Vec::new(), start);
        let (mut settled, mut distance) = (Vec::new(), 0);
        labels[start].0 = 0;
        while self.room[replica] <= 0 {
            settled.push(replica);
            for &from in &self.used[replica] {
                let Lane { client, unit, .. } = self.lanes[from];
                let base = distance - unit - potential[replica];
                for to in self.starts[client]..self.starts[client + 1] {
                    let head = self.lanes[to].replica;
                    let offer = base + self.lanes[to].unit + potential[head];
                    if offer < labels[head].0 {
                        reached.extend((labels[head].0 == NEVER).then_some(head));
                        labels[head] = (offer, [from, to]);
                    }
                }
            }
            let rank = |&at: &usize| (labels[reached[at]].0, self.room[reached[at]] <= 0);
            replica = reached.swap_remove((0..reached.len()).min_by_key(rank)?);
            distance = labels[replica].0;
        }
        for at in settled {
            potential[at] += distance - labels[at].0;
        }
        let mut path = Vec::new();
        while replica != start {
            path.push(labels[replica].1);
            replica = self.lanes[labels[replica].1[0]].replica;
        }
        Some(path)
    }
}
