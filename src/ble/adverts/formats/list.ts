// Every built-in format, by file name. The order means nothing: each format declares its own precedence.
export { altBeacon } from './altbeacon';
export { atc } from './atc';
export { bthome } from './bthome';
export { eddystoneEid, eddystoneTlm, eddystoneUid, eddystoneUrl } from './eddystone';
export { estimoteNearable, estimoteTelemetry } from './estimote';
export { govee } from './govee';
export { iBeacon } from './ibeacon';
export { inkbird } from './inkbird';
export { miBeacon } from './mibeacon';
export { qingping } from './qingping';
export { ruuvi } from './ruuvi';
export { switchBot } from './switchbot';
export { thermoBeacon } from './thermobeacon';
export { thermoPro } from './thermopro';
export { xiaomiOthers } from './xiaomi-others';
