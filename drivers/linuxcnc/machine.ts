import { DeviceError, type MachineState, type Position } from '../device.js';
import { eachAxis, minus, times } from '../position.js';
import { isYes, numbersIn } from './codec.js';
import type { Conversation } from './conversation.js';

const INCH = 25.4;
const UNITS: Partial<Record<string, number>> = { MM: 1, CM: 10, INCH };
/** A work system's rotation is the parameter with this number, plus 20 for each system from G54 up to it. */
const ROTATION = 5210;

/** Where the machine stands, and what its last probing move latched. All is in millimetres. */
export interface Whereabouts {
  /** In work coordinates. */
  readonly position: Position;
  /** Machine position less work position, tool length included. */
  readonly offset: Position;
  /** In work coordinates. It outlasts a later move that finds nothing. */
  readonly latched: Position;
  /** 1 for G54. */
  readonly system: number;
}

/** Reads a LinuxCNC, and changes none of its modes. */
export class Machine {
  /** @param scale Millimetres in a unit of the machine's own, which is not that of its G-code. */
  private constructor(
    private readonly talk: Conversation,
    private readonly scale: number,
  ) {}

  static async of(talk: Conversation): Promise<Machine> {
    const scale = UNITS[await talk.get('user_linear_units')];
    if (!scale) throw new DeviceError("the machine's LINEAR_UNITS are not mm, cm or inch.");
    return new Machine(talk, scale);
  }

  /** `abs_cmd_pos` is in machine coordinates. `rel_act_pos` is in work coordinates, but lacks the tool's length. */
  async position(name: 'abs_cmd_pos' | 'rel_act_pos'): Promise<Position> {
    return this.placed(numbersIn(await this.talk.get(name)), this.scale);
  }

  async whereabouts(): Promise<Whereabouts> {
    const [isMetric, system, ...values] = await this.talk.parameters(
      ['<_metric>', 5220, 5420, 5421, 5422, 5061, 5062, 5063].map(String),
    );
    const position = this.placed(values, isMetric === 0 ? INCH : isMetric);
    const offset = minus(await this.position('abs_cmd_pos'), position);
    // Every probing move of ours is made under G21.
    return { position, offset, latched: this.placed(values.slice(3), 1), system };
  }

  async isIdle(): Promise<boolean> {
    return (await this.talk.get('program_status')) === 'IDLE';
  }

  /** LinuxCNC itself refuses to move while any further joint is not. */
  async isHomed(): Promise<boolean> {
    return (await this.talk.get('joint_homed')).split(' ').slice(0, 3).every(isYes);
  }

  async modes(): Promise<string[]> {
    return (await this.talk.get('program_codes')).split(' ');
  }

  /** What would make a probing move unsafe, among the things that an operator can change at any time. */
  async hazard(): Promise<string | undefined> {
    if (!(await this.talk.get('spindle 0')).endsWith('OFF')) return 'the spindle is on. Stop it with M5.';
    const [override] = numbersIn(await this.talk.get('feed_override'));
    if (!(override > 0 && override <= 100))
      return `the feed override is at ${override}%, and it acts on probing moves too. Set it to 100%.`;
    const bent = (await this.modes()).find((code) => /^G(7|4[12](\.1)?)$/.test(code));
    return bent && `${bent} is in force, so moves would not go where they are sent. Cancel it with G8 or G40.`;
  }

  async isRotated({ system }: Whereabouts): Promise<boolean> {
    const [angle] = await this.talk.parameters([String(ROTATION + 20 * system)]);
    return angle !== 0;
  }

  /** From its INI file, as far as that is open to the interpreter. */
  async limits({ offset }: Whereabouts): Promise<Pick<MachineState, 'softLimits' | 'acceleration' | 'maxFeed'>> {
    const each = async (key: string): Promise<Position> => {
      const values = await this.talk.parameters(['X', 'Y', 'Z'].map((axis) => `<_ini[AXIS_${axis}]${key}>`));
      return eachAxis((axis) => this.scale * values[axis]);
    };
    const end = (stated: Position, free: number): Position =>
      eachAxis((axis) => (Number.isNaN(stated[axis]) ? free : stated[axis] - offset[axis]));
    return {
      softLimits: [end(await each('MIN_LIMIT'), -Infinity), end(await each('MAX_LIMIT'), Infinity)],
      acceleration: Math.min(...(await each('MAX_ACCELERATION'))) || undefined,
      maxFeed: 60 * Math.min(...(await each('MAX_VELOCITY'))) || undefined,
    };
  }

  private placed(values: readonly number[], scale: number): Position {
    const position = times([values[0], values[1], values[2]], scale);
    if (position.some(Number.isNaN)) throw new DeviceError('LinuxCNC gave a position that cannot be read.');
    return position;
  }
}
