// @grpc/grpc-js at its defaults, signed in by ALLOT_SERVER and ALLOT_TOKEN.
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const files = ["enrollment", "draw", "audit"].map((name) => `allot/v1/${name}.proto`);
const includeDirs = [fileURLToPath(new URL("../../proto", import.meta.url))];
const definition = loader.loadSync(files, { includeDirs, longs: Number, defaults: true });
const { v1 } = grpc.loadPackageDefinition(definition).allot;

const address = new URL(process.env.ALLOT_SERVER).host;
const connect = (Service, options) => new Service(address, grpc.credentials.createInsecure(), options);

export const enrollment = connect(v1.EnrollmentService);
export const draw = connect(v1.DrawService);
export const audit = connect(v1.AuditService);
export const compressingDraw = connect(v1.DrawService, {
  "grpc.default_compression_algorithm": grpc.compressionAlgorithms.gzip,
});

export const auth = new grpc.Metadata();
auth.set("authorization", `Bearer ${process.env.ALLOT_TOKEN}`);

export function call(client, method, request) {
  return new Promise((resolve, reject) => {
    client[method](request, auth, (error, answer) => (error ? reject(error) : resolve(answer)));
  });
}
