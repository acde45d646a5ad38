// A type flows `out` of the library, as a result does, or `in`, as an option does. An exported type that is only named
// has the flow 0. Nothing may be lost whatever the flow. What flows out may not grow vaguer, nor what flows in stricter.
const [OUT, IN] = [1, -1];

const LITERAL = /^("|-?\d|true$|false$)/;
const kindOf = ({ plain }) => (plain && LITERAL.test(plain) ? typeof JSON.parse(plain) : plain);
const bare = (name) => name.replace(/\??!?$/, '');
const choicesOf = ({ types }, number) => types[number].either ?? [number];
const textOf = (type) => type.plain ?? type.foreign ?? (type.calls ? 'a function' : 'an object');

/** The types that the library makes. A program passes those on, and need not build them, so they may gain members. */
function madeBy({ exports, types }) {
  const seen = new Set();
  const visit = (number, flow) => {
    if (seen.has(`${number} ${flow}`)) return;
    seen.add(`${number} ${flow}`);
    const { either = [], args = [], members = {}, calls = [], news = [] } = types[number];
    for (const inner of [...either, ...args, ...Object.values(members)]) visit(inner, flow);
    for (const { takes, gives } of [...calls, ...news]) {
      visit(gives, flow);
      for (const taken of takes) visit(taken, -flow);
    }
  };
  for (const [name, number] of Object.entries(exports)) if (!name.startsWith('type ')) visit(number, OUT);
  return (number) => seen.has(`${number} ${OUT}`);
}

/** How a program that was written against the surface `old` could fail against `now`, one line for each way. */
export function breaksBetween(old, now) {
  const [isMade, known] = [madeBy(old), new Map()];
  const under = (path, breaks) => breaks.map((text) => path + text);
  const fewest = (tries) => tries.reduce((best, breaks) => (breaks.length < best.length ? breaks : best));

  function compare(was, is, flow) {
    const key = `${was} ${is} ${flow}`;
    // A type that contains itself is taken to be sound while it is being compared.
    if (!known.has(key)) known.set(key, []).set(key, compareChoices(choicesOf(old, was), choicesOf(now, is), flow));
    return known.get(key);
  }

  function compareChoices(olds, news, flow) {
    const lost = olds.flatMap((was) => {
      const tries = news.map((is) => compareOne(was, is, flow)).filter(Boolean);
      const unsaid = flow === OUT && old.types[was].plain === 'undefined';
      return tries.length > 0 ? fewest(tries) : unsaid ? [] : [` can no longer be ${textOf(old.types[was])}`];
    });
    // A result may gain a literal beside others of its kind, such as a new reason to stop.
    const isFamiliar = (is) =>
      olds.some((was) => {
        const [before, after] = [old.types[was], now.types[is]];
        if (['unknown', 'any', 'void'].includes(before.plain)) return true;
        return after.plain ? kindOf(before) === kindOf(after) : compareOne(was, is, flow);
      });
    const strange = flow === OUT ? news.filter((is) => !isFamiliar(is)) : [];
    return [...lost, ...strange.map((is) => ` can now be ${textOf(now.types[is])}`)];
  }

  /** Undefined if the two are not even of one kind. */
  function compareOne(was, is, flow) {
    const [before, after] = [old.types[was], now.types[is]];
    if (before.plain || after.plain) {
      const widened = flow !== OUT && (after.plain === 'unknown' || (after.plain && kindOf(before) === after.plain));
      return before.plain === after.plain || widened || (flow === OUT && before.plain === 'void') ? [] : undefined;
    }
    if (!before.foreign && !after.foreign) {
      return [
        ...compareMembers(was, before.members, after.members, flow),
        ...compareSignatures('()', before.calls, after.calls, flow),
        ...compareSignatures(' new()', before.news, after.news, flow),
      ];
    }
    const [wider, narrower] = flow === OUT ? [before, after] : [after, before];
    const related = before.foreign === after.foreign || wider.foreign === `Readonly${narrower.foreign}`;
    if (!related || before.args.length !== after.args.length) return undefined;
    return before.args.flatMap((arg, k) => under(`[${k}]`, compare(arg, after.args[k], flow)));
  }

  function compareMembers(owner, olds, news, flow) {
    const named = (members, name) => Object.keys(members).find((other) => bare(other) === bare(name));
    const changed = Object.keys(olds).flatMap((was) => {
      const is = named(news, was);
      if (is === undefined) return [`.${bare(was)} is gone`];
      if (flow === OUT && is.endsWith('!') && !was.endsWith('!')) return [`.${bare(was)} is now read-only`];
      if (flow === IN && was.includes('?') && !is.includes('?')) return [`.${bare(was)} is now required`];
      return under(`.${bare(was)}`, compare(olds[was], news[is], flow));
    });
    const added = Object.keys(news).filter((is) => !/[?[]/.test(is) && named(olds, is) === undefined);
    return [
      ...changed,
      ...(flow === IN && !isMade(owner) ? added.map((is) => `.${bare(is)} is new, and required`) : []),
    ];
  }

  function compareSignatures(label, olds = [], news = [], flow) {
    const compareWith = (was, is) => [
      ...(flow === OUT && is.needs > was.needs ? [' needs more arguments'] : []),
      ...was.takes.flatMap((taken, k) =>
        under(` argument ${k + 1}`, k < is.takes.length ? compare(taken, is.takes[k], -flow) : [' is gone']),
      ),
      ...under(' result', compare(was.gives, is.gives, flow)),
    ];
    return olds.flatMap((was) =>
      under(label, news.length > 0 ? fewest(news.map((is) => compareWith(was, is))) : [' is gone']),
    );
  }

  return Object.entries(old.exports).flatMap(([name, was]) =>
    under(
      name,
      name in now.exports ? compare(was, now.exports[name], name.startsWith('type ') ? 0 : OUT) : [' is gone'],
    ),
  );
}
