// Node-RED's editor offers its API to node scripts as a global and in no other way.
declare const RED: import('node-red').EditorRED;

declare module '*.css' {
  const text: string;
  export default text;
}
