//! The transportation problem of one replica set under capacities.
//!
//! Every client starts at its cheapest replica. The excess of each overloaded replica then moves
//! along shortest paths, on which a step shifts part of one client to another replica. The cost only
//! rises, so it is a lower bound at every stage.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use replan_model::Cost;

use super::NEVER;

/// The ways to shift load from one replica to another, the cheapest first: what a unit then costs
/// more, the lane that loses it and the lane that gains it.
type Shifts = BinaryHeap<Reverse<(Cost, u32, u32)>>;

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
    /// By replica: the lanes that have begun to carry flow to it since its shifts were last listed.
    fresh: Vec<Vec<usize>>,
    /// By replica: the other replicas that its clients may use, in ascending order.
    shifts: Vec<Vec<(usize, Shifts)>>,
    /// By replica: its room, which is negative if it is overloaded. The last is the clients' outside choice.
    room: Vec<i64>,
    /// By replica: what a unit more of room would save. It keeps every shift's reduced cost from being negative.
    pub congestion: Vec<Cost>,
    cost: i128,
}

impl Transport {
    pub fn new(room: impl Iterator<Item = i64>) -> Self {
        let room: Vec<i64> = room.chain([NEVER]).collect();
        Self {
            lanes: Vec::new(),
            starts: vec![0],
            fresh: vec![Vec::new(); room.len()],
            shifts: vec![Vec::new(); room.len()],
            congestion: vec![0; room.len()],
            room,
            cost: 0,
        }
    }

    /// Takes each client's load and outside cost, and `options` as (client, replica, cost) in any order.
    pub fn of(
        room: impl Iterator<Item = i64>,
        clients: impl Iterator<Item = (i64, Cost)>,
        mut options: Vec<(usize, usize, Cost)>,
    ) -> Option<Self> {
        options.sort_by_key(|option| option.0);
        let (mut transport, mut rest) = (Self::new(room), &options[..]);
        for (client, (load, outside)) in clients.enumerate() {
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|it| it.0 == client).count());
            transport.add_client(load, outside, own.iter().map(|it| (it.1, it.2)))?;
        }
        Some(transport)
    }

    /// Takes each replica that the client may use with the cost of its whole `load`, of which that
    /// must be a multiple, and what it pays `outside` them. Fails if it has no choice.
    pub fn add_client(
        &mut self,
        load: i64,
        outside: Cost,
        options: impl Iterator<Item = (usize, Cost)>,
    ) -> Option<()> {
        let options = options.chain((outside < NEVER).then_some((self.room.len() - 1, outside)));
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
        self.fresh[lane.replica].extend((lane.flow == 0).then_some(at));
        lane.flow += amount;
        self.room[lane.replica] -= amount;
        self.cost += i128::from(amount) * i128::from(lane.unit);
    }

    /// The least cost; `None` if the load does not fit or costs `upper_bound` or more.
    pub fn solve(&mut self, upper_bound: i128) -> Option<i128> {
        for start in 0..self.room.len() {
            while self.room[start] < 0 && self.cost < upper_bound {
                let path = self.shortest_path(start)?;
                let most = (-self.room[start]).min(self.room[self.lanes[path[0][1]].replica]);
                let amount =
                    (path.iter()).fold(most, |most, step| most.min(self.lanes[step[0]].flow));
                for [from, to] in path {
                    self.send(from, -amount);
                    self.send(to, amount);
                }
            }
        }
        (self.cost < upper_bound).then_some(self.cost)
    }

    /// Brings the shifts from `replica` up to date.
    fn list_shifts(&mut self, replica: usize) {
        let (shifts, lanes) = (&mut self.shifts[replica], &self.lanes);
        for from in self.fresh[replica].drain(..) {
            let Lane { client, unit, .. } = lanes[from];
            for to in (self.starts[client]..self.starts[client + 1]).filter(|&to| to != from) {
                let at = shifts.partition_point(|it| it.0 < lanes[to].replica);
                if shifts.get(at).is_none_or(|it| it.0 != lanes[to].replica) {
                    shifts.insert(at, (lanes[to].replica, Shifts::new()));
                }
                shifts[at]
                    .1
                    .push(Reverse((lanes[to].unit - unit, from as u32, to as u32)));
            }
        }
        for (_, ways) in shifts {
            while ways
                .peek()
                .is_some_and(|way| lanes[way.0.1 as usize].flow == 0)
            {
                ways.pop();
            }
        }
    }

    /// The lanes that lose and gain flow on the way from `start` to a replica with room, the last step first.
    fn shortest_path(&mut self, start: usize) -> Option<Vec<[usize; 2]>> {
        let mut labels = vec![(NEVER, [0; 2]); self.room.len()];
        let (mut reached, mut replica) = (Vec::new(), start);
        let (mut settled, mut distance) = (Vec::new(), 0);
        labels[start].0 = 0;
        while self.room[replica] <= 0 {
            settled.push(replica);
            self.list_shifts(replica);
            for (head, ways) in &self.shifts[replica] {
                let Some(&Reverse((extra, from, to))) = ways.peek() else {
                    continue;
                };
                let label = distance + extra + self.congestion[*head] - self.congestion[replica];
                if label < labels[*head].0 {
                    reached.extend((labels[*head].0 == NEVER).then_some(*head));
                    labels[*head] = (label, [from as usize, to as usize]);
                }
            }
            let rank = |&at: &usize| (labels[reached[at]].0, self.room[reached[at]] <= 0);
            replica = reached.swap_remove((0..reached.len()).min_by_key(rank)?);
            distance = labels[replica].0;
        }
        for at in settled {
            self.congestion[at] += distance - labels[at].0;
        }
        let mut path = Vec::new();
        while replica != start {
            path.push(labels[replica].1);
            replica = self.lanes[labels[replica].1[0]].replica;
        }
        Some(path)
    }
}
