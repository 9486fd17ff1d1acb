package join

import (
	"fmt"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base/condition"
	"github.com/plumb/plumb/internal/base/fields"
)

// featuresSampled bounds what the advice on conditions reads, so that one point stays cheap on any map.
const featuresSampled = 1000

// adviseOnConditions warns if a condition orders numbers that the map spells as text such as 1,234.5,
// which fails it. ix has no filter.
func adviseOnConditions(ix *plumb.Index, conditions []plumb.Condition, warn func(error)) error {
	for _, c := range conditions {
		known := ix.Info().Fields
		place := fields.Find(known, c.Field)
		if place < 0 {
			continue
		}
		test, err := condition.New(known[place], c.Operator, c.Value)
		if err != nil {
			return err
		}
		if !test.OrdersNumbers() {
			continue
		}
		text, err := firstUnreadable(ix, &test)
		if err != nil {
			return err
		}
		if text != "" {
			warn(fmt.Errorf("the map's field %.80q has text such as %.40q, which is no plain number and so fails %s", known[place], text, c))
		}
	}
	return nil
}

func firstUnreadable(live *plumb.Index, test *condition.Test) (string, error) {
	ix, err := live.Snapshot()
	if err != nil {
		return "", err
	}
	defer ix.Close()
	var ids []plumb.ID
	for id, err := range ix.IDs() {
		if err != nil {
			return "", err
		}
		if ids = append(ids, id); len(ids) == featuresSampled {
			break
		}
	}
	for properties, err := range ix.PropertiesOf(ids) {
		if text := test.Unreadable(properties); err != nil || text != nil {
			return string(text), err
		}
	}
	return "", nil
}
