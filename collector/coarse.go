package collector

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"sort"

	"slack_session_exporter/internal/listing"
)

// A client chooses its own version, so there can be as many rows as sessions.
// This file brings them down to a number that foldLabel can afford, without
// ever holding them all.

func mostRows(limit int) int { return max(4*limit, 40_000) }

// kept are, for each label, the values that do not fold. Nil keeps all.
type kept [len(row{})]map[string]bool

func coarse(all rows, labels []string, limit int, merge func(a, b int) int) counts {
	var keep kept
	c, fits := keep.tally(all, mostRows(limit), merge)
	for _, name := range foldOrder {
		label := slices.Index(labels, name)
		if fits || label < 0 {
			continue
		}
		keep[label] = map[string]bool{}
		if c, fits = keep.tally(all, mostRows(limit), merge); !fits {
			continue
		}
		// Folding this label whole is enough, so its commonest values may fit too.
		weights := map[string]int{}
		for r, n := range all {
			weights[r[label]] += n
		}
		for values := heaviest(limit, maps.All(weights)); len(values) > 0; values = values[:len(values)/2] {
			keep[label] = setOf(values)
			if finer, fits := keep.tally(all, mostRows(limit), merge); fits {
				return finer
			}
		}
	}
	return c
}

// tally gives up at more than most series.
func (k *kept) tally(all rows, most int, merge func(a, b int) int) (c counts, fits bool) {
	c = counts{}
	for r, n := range all {
		for label, values := range k {
			if values != nil && !values[r[label]] {
				r[label] = listing.Other
			}
		}
		c[r] = merge(c[r], n)
		if len(c) > most {
			return nil, false
		}
	}
	return c, true
}

// heaviest returns at most n values, the heaviest first, and then by name.
func heaviest(n int, weights iter.Seq2[string, int]) (values []string) {
	type weighed struct {
		value  string
		weight int
	}
	top := best[weighed]{n: n, compare: func(a, b *weighed) int { return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.value, b.value)) }}
	for value, weight := range weights {
		top.add(weighed{value, weight})
	}
	for _, w := range top.sorted() {
		values = append(values, w.value)
	}
	return values
}

func setOf(values []string) map[string]bool {
	set := make(map[string]bool, len(values))
	for _, value := range values {
		set[value] = true
	}
	return set
}

// best keeps the first n of many, in the order of compare.
type best[T any] struct {
	n       int
	compare func(a, b *T) int
	items   []T
	// full is set once the first n items are in order, and the nth is the one to beat.
	full bool
}

func (b *best[T]) add(item T) {
	b.items = append(b.items, item)
	switch last := len(b.items) - 1; {
	case b.full && b.compare(&b.items[last], &b.items[b.n-1]) >= 0:
		b.items = b.items[:last]
	case last >= 2*b.n:
		b.items, b.full = b.sorted(), true
	}
}

func (b *best[T]) sorted() []T {
	sort.Slice(b.items, func(i, j int) bool { return b.compare(&b.items[i], &b.items[j]) < 0 })
	return b.items[:min(len(b.items), b.n)]
}
