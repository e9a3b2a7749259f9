/** The paper's Figure 4 through the library, saved and restored at each step. It imports nothing, so a page can run it. */
export function runFigure4(createMission, table) {
  const failures = [
    [800, 'm3'],
    [520, 'm7'],
    [400, 'm1'],
    [310, 'm10'],
    [0, []],
  ];
  const decisions = [];
  let text = JSON.stringify(createMission(table).save());
  const step = (act) => {
    const mission = createMission(table, JSON.parse(text));
    decisions.push(...act(mission));
    text = JSON.stringify(mission.save());
  };
  for (const [remaining, module] of failures) {
    step((mission) => mission.advanceTo(remaining));
    step((mission) => mission.fail(module));
  }
  return {
    current: createMission(table, JSON.parse(text)).current,
    causes: decisions.map(({ cause }) => cause).join(' '),
  };
}
