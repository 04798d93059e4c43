//! A priority queue of vertices whose keys change often: a tournament tree over one array.

/// The key of a vertex that is not in the queue.
const ABSENT: u64 = u64::MAX;
const FAN: usize = 8;

pub(crate) struct Queue {
    /// Level 0 holds the keys; each entry above is the least of [`FAN`] entries below.
    levels: Vec<Vec<u64>>,
}

impl Queue {
    pub fn new(count: usize) -> Self {
        let mut levels = Vec::new();
        let mut size = count.max(1);
        while size > 1 {
            size = size.div_ceil(FAN);
            levels.push(vec![ABSENT; size * FAN]);
        }
        levels.push(vec![ABSENT]);
        Self { levels }
    }

    /// Gives `v` a key below `u64::MAX`, or takes it out.
    pub fn set(&mut self, v: u32, key: Option<u64>) {
        let (mut at, mut key) = (v as usize, key.unwrap_or(ABSENT));
        for level in &mut self.levels {
            if std::mem::replace(&mut level[at], key) == key {
                break;
            }
            at /= FAN;
            let group = level[at * FAN..].iter().take(FAN);
            key = group.fold(ABSENT, |least, &other| least.min(other));
        }
    }

    /// Takes out the lowest vertex with the least key.
    pub fn pop(&mut self) -> Option<u32> {
        let (top, below) = self.levels.split_last()?;
        let least = Some(top[0]).filter(|&key| key != ABSENT)?;
        let mut at = 0;
        for level in below.iter().rev() {
            at = at * FAN + level[at * FAN..].iter().position(|&key| key == least)?;
        }
        self.set(at as u32, None);
        Some(at as u32)
    }
}
