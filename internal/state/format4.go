package state

import (
	"time"

	"github.com/prometheus/common/model"
)

// The body of format 4 is that of format 3, with more in its header.

type headerV4 struct {
	headerV3
	Doubts []doubtV4  `json:"doubts,omitempty"`
	Raised []raisedV4 `json:"raised,omitempty"`
}

type raisedV4 struct {
	// Series has the labels, and the metric's name as __name__.
	Series model.Metric `json:"series"`
	OverAt time.Time    `json:"over_at,omitzero"`
}

type doubtV4 struct {
	At       time.Time `json:"at"`
	Sessions int       `json:"sessions"`
	Pages    int       `json:"pages"`
	// Lacks has a bit for each session's line, from the lowest of the first byte.
	Lacks []byte `json:"lacks"`
}
