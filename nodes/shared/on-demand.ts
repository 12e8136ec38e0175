// All that Node-RED loads of the pack at its start. Import only types here.
import type { NodeAPI } from 'node-red';
import type { Credentials, NodeConstructor, NodeModule } from './define';

/** What Node-RED must know of a type before any of its code is loaded. The build reads it off that code. */
export interface Outline {
  readonly type: string;
  readonly credentials: Credentials | undefined;
  /** The first parts of the paths of its routes, such as `/edge-frame`. */
  readonly routes: readonly string[];
}

/** Registers a type, and loads it when a flow has such a node or a request is for one of its routes. */
export function onDemand(
  { type, credentials, routes }: Outline,
  load: () => NodeModule,
): (red: NodeAPI) => void {
  const register = (red: NodeAPI): void => {
    let construct: NodeConstructor | undefined;
    const loaded = (): NodeConstructor => {
      try {
        return (construct ??= load().constructorFor(red));
      } catch (cause) {
        // An update replaces the files under a running Node-RED, and new ones may not fit those already loaded.
        const cure = 'Restart Node-RED; if that does not help, install the pack again.';
        throw new Error(`${type} could not be loaded: ${String(cause).split('\n', 1).join()}. ${cure}`, {
          cause,
        });
      }
    };
    const EdgeNode: NodeConstructor = function (config) {
      loaded().call(this, config);
    };
    red.nodes.registerType(type, EdgeNode, { credentials });
    for (const path of routes) {
      // Express goes on to routes that are added while a request is under way.
      red.httpAdmin.use(path, function loadType(_request, _response, next) {
        loaded();
        next();
      });
    }
  };
  // For a script that takes the built node as it would take the source.
  return Object.defineProperty(register, 'default', { get: load });
}
