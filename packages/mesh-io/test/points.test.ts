import { describe, expect, it } from 'vitest';
import { parsePoints, readPoints } from '../src/index.js';
import { refusal, scratchFolder } from './helpers.js';

const file = scratchFolder();
const expected = [1.5, -2, 0.003, 4, 5, 6];

describe('point lists', () => {
  it.each([
    ['commas', '1.5,-2,0.003\n4,5,6'],
    ['a header, CRLF and a byte-order mark', '\ufeffx,y,z\r\n1.5,-2,0.003\r\n4,5,6\r\n'],
    ['UTF-16 with tabs', Buffer.from('\ufeffX\tY\tZ\n1.5\t-2\t0.003\n4\t5\t6\n', 'utf16le')],
    ['semicolons and decimal commas', 'x;y;z\n1,5;-2;0,003\n4;5;6\n'],
    ['spaces and decimal commas', ' 1,5  -2 0,003\n 4 5 6\n'],
    ['both decimal marks', '1,5;-2;0.003\n4;5;6\n'],
    ['commas and spaces', '1.5, -2, 0.003\n4, 5, 6\n'],
    ['quoted decimal commas', '"x","y","z"\n"1,5",-2,"0,003"\n4,5,6\n'],
    [
      'a title, empty rows and trailing separators',
      'Array 2, hall B,,\n,,\nx,y,z,\n1.5,-2,0.003,\n,,,\n4,5,6,\n',
    ],
    ['a title and no header', 'Microphones 2024\n1.5,-2,0.003\n4,5,6\n'],
    ["a spreadsheet's separator hint", 'sep=;\n1,5;-2;0,003\n4;5;6\n'],
    ['comments, as NumPy writes its header', '# z y x\n3e-3,-2,1.5 # near\n% far\n6,5,4\n'],
    ['Fortran exponents and a typographic minus', '+1.5D0 \u22122 3.0d-03\n4 5 6\n'],
    ['other columns, in any order', 'name,z,gain,x,y\n"left, #1",0.003,,1.5,-2\nMic #2,6,9,4,5\n'],
    ['an unnamed index column', ',x,y,z\n0,1.5,-2,0.003\n1,4,5,6\n'],
    ['units in the header', 'X (cm);y_m;z [mm]\n150;-2;3\n400;5;6000\n'],
    ['units in a row of their own', 'x,y,z\ncm,m,[mm]\n150,-2,3\n400,5,6000\n'],
    ["ParaView's names", '"Points:0","Points:1","Points:2",p\n1.5,-2,0.003,7\n4,5,6,7\n'],
  ])('may have %s', (_, contents) => {
    expect([...parsePoints(contents)]).toEqual(expected);
  });

  it.each([
    ['1,5,2,5,3,5\n', /line 1: .* semicolons/],
    ['x,y,z\n1,2,3\n1,5,2,3\n', /line 3: .* has 4 columns, not 3/],
    ['1,2,3\n4,5\n', /line 2: .* has 2 columns/],
    ['7,1,2,3\n', /name them in a header/],
    ['1,2,oops\n4,5,6\n', /line 1/],
    ['1,NaN,NaN\n4,5,6\n', /line 1/],
    ['1.5m,2m,3m\n4,5,6\n', /line 1/],
    ['1,2,3\n4,,6\n', /line 2: "" is not/],
    ['1,2,3\n4,5,1e999\n', /"1e999"/],
    ['1,2,3\nTotal,,6\n', /line 2: "Total"/],
    ['name,x,y,z\na,1,2,3\nTotal,1,2,3\n', /line 3: "Total" looks like a summary/],
    ['name,x,y,z\na,1,n/a,3\n', /line 2: "n\/a" is not a plain/],
    ['1,234;0.5;0\n', /thousands/],
    ['x [yd],y,z\n1,2,3\n', /unit "yd"/],
    ['azimuth,elevation,radius\n90,0,1\n', /Head them x, y, z/],
    ['Positions in mm\n1,2,3\n', /x \[mm\]/],
    ['# units: mm\n1 2 3\n', /not in metres/],
    ['% azimuth elevation r\n90 0 1\n', /angles/],
    ['x,y,z [mm]\n1,2,3\n', /only some/],
    ['x,y,z\n', /has no points/],
    ['PK\x03\x04\0\0\x08', /not a text file/],
  ])('%j is refused', (contents, message) => {
    expect(refusal(() => parsePoints(contents))).toMatchObject({
      code: 'MALFORMED_FILE',
      message: expect.stringMatching(message),
    });
  });

  it.each(['', 'x,y,z\n', 'x [mm],y [mm],z [mm]\n', 'x,y,z [mm]\n', '# in mm\n'])(
    'under %j are scaled once by the unit that is given',
    (head) => {
      expect([...parsePoints(`${head}500,250,2000`, { unit: 'mm' })]).toEqual([0.5, 0.25, 2]);
    },
  );

  it('are refused if their header contradicts the unit that is given', () => {
    const { message } = refusal(() => parsePoints('x_cm,y_cm,z_cm\n1,2,3', { unit: 'mm' }));
    expect(message).toMatch(/header gives cm, but unit is mm/);
  });

  it('are read from files, which messages name', async () => {
    expect([...(await readPoints(file('a.csv', '1.5 -2 0.003\n4 5 6')))]).toEqual(expected);
    await expect(readPoints(file('b.csv', '1,2,3\n4'))).rejects.toThrow(/b\.csv, line 2/);
  });
});
