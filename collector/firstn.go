package collector

import "slices"

// firstN keeps the first n of many values. Sorting a million for each family would
// take as long as listing them, so it skips each value that sorts after n others.
type firstN[T any] struct {
	n       int
	compare func(a, b T) int

	kept []T
	// isFull is set once the first n of kept are in order, and any later value must beat the last of those.
	isFull bool
}

func (f *firstN[T]) add(value T) {
	if f.isFull && f.compare(value, f.kept[f.n-1]) >= 0 {
		return
	}
	f.kept = append(f.kept, value)
	if len(f.kept) == 2*f.n {
		f.kept = f.sorted()
		f.isFull = true
	}
}

func (f *firstN[T]) sorted() []T {
	slices.SortFunc(f.kept, f.compare)
	return f.kept[:min(len(f.kept), f.n)]
}
