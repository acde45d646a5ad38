import { expect, test } from 'vitest';
import { Field, latticeShape } from '../../src/filter/field.js';
import { forRandom, SEED } from '../support/random-geometry.js';

test(`a gathered field is the sum of a Gaussian around each amount (seed ${SEED})`, () => {
  forRandom(20, (random) => {
    const [aspect, sigma] = [Math.exp(random.uniform(-2, 2)), random.uniform(0.03, 0.3)];
    const shape = latticeShape(48, aspect);
    const onNode = () => shape.map((count) => Math.round(random.uniform(0, count - 1)) / (count - 1));
    const amounts = [[1, 1], ...Array.from({ length: 30 }, onNode)].map((at) => [...at, random.uniform(0, 1)]);
    const field = new Field(aspect);
    for (const amount of amounts) field.add(...amount);
    const gathered = field.gathered(sigma);
    for (const [u, v] of [[1, 1], onNode(), onNode()]) {
      const weightOf = (a, b) => Math.exp(-(aspect * (a - u) ** 2 + (b - v) ** 2 / aspect) / (2 * sigma ** 2));
      const sum = amounts.reduce((total, [a, b, amount]) => total + amount * weightOf(a, b), 0);
      expect(Math.abs(gathered.at(u, v) - sum)).toBeLessThan(0.01);
    }
  });
});
