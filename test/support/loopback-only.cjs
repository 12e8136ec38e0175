// Core `tcp in` and `udp in` listen on every interface. Preloading this keeps a server that names none on loopback.
const { Socket } = require('node:dgram');
const { Server } = require('node:net');

const listen = Server.prototype.listen;
Server.prototype.listen = function (port, ...rest) {
  const namesNoHost = typeof port === 'number' && typeof rest[0] !== 'string';
  return listen.call(this, port, ...(namesNoHost ? ['127.0.0.1'] : []), ...rest);
};

const bind = Socket.prototype.bind;
Socket.prototype.bind = function (port, ...rest) {
  const namesNoHost = typeof port !== 'object' && typeof rest[0] !== 'string';
  return bind.call(this, port, ...(namesNoHost ? ['127.0.0.1'] : []), ...rest);
};
